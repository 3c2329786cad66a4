import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { fetchLine, generateLine, importLine, infoLine, positionsLine } from "./lines.ts";
import { verifyCommand } from "./verify-command.ts";

export const historyTasks: TaskDefinition[] = [
  emptyTask("history", "Get, check and look into the histories that backtests replay").build(),
  command(["history", "import"], importLine, () => import("./import.ts")),
  command(["history", "fetch"], fetchLine, () => import("./fetch.ts")),
  command(["history", "generate"], generateLine, () => import("./generate.ts")),
  verifyCommand,
  command(["history", "info"], infoLine, () => import("./info.ts")),
  command(["history", "positions"], positionsLine, () => import("./positions.ts")),
];
