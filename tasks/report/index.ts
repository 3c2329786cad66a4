import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { compareLine, rerunLine } from "./flags.ts";

export const reportTasks: TaskDefinition[] = [
  command("compare", compareLine, () => import("./compare.ts")),
  command("rerun", rerunLine, () => import("./rerun.ts")),
];
