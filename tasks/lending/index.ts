import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";
import { aaveHelp } from "../../src/protocols/aave-v3/help.ts";
import { command } from "../command.ts";

const common = { out: "The folder to write the lending history to", risk: aaveHelp.risk } as const;

export const importLine = {
  description: "Make a lending history from Demeter's Aave v3 files",
  variadic: { files: "The minute files of each token, and the market's one file of reserve parameters" },
  options: {
    ...common,
    token: "The address or symbol of the token, for minute files whose names hold no address",
    maxGap: "The longest stretch without rates to bridge (default: 1h)",
  },
} as const;

export const lendingTasks: TaskDefinition[] = [
  emptyTask("lending", "Make histories of an Aave v3 market, for backtest --lending").build(),
  command(["lending", "import"], importLine, () => import("./import.ts")),
];
