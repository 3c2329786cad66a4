import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { HISTORY } from "./lines.ts";

export const verifyLine = {
  description: "Replay a history, and compare every event with its record to the wei",
  positionals: HISTORY,
  options: {
    engine: "model, evm for Uniswap's real pool, or both to also compare the two (default: model)",
    node: "The node for the EVM engine: hardhat (in process, the default), anvil, or a development node's URL",
    out: "A JSON file for the counts, the mismatches and the pool's final state",
  },
} as const;

export const verifyCommand: TaskDefinition = command(["history", "verify"], verifyLine, () => import("./verify.ts"));
