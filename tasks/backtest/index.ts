import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { backtestLine } from "./flags.ts";

export const backtestTasks: TaskDefinition[] = [command("backtest", backtestLine, () => import("./backtest.ts"))];
