import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { keeperTasks } from "../live/index.ts";
import { lines } from "./lines.ts";

const ACTIONS = ["open", "increase", "decrease", "collect", "compound", "rebalance", "close"] as const;

export const positionTasks: TaskDefinition[] = [
  emptyTask("position", "Manage Uniswap v3 positions through the position operator").build(),
  ...ACTIONS.map((type) =>
    command(["position", type], lines[type], async () => {
      const { act } = await import("./act.ts");
      return { default: (args, hre) => act(type, args, hre) };
    }),
  ),
  command(["position", "list"], lines.list, () => import("./list.ts")),
  ...keeperTasks,
];
