import type { HardhatPlugin } from "hardhat/types/plugins";
import { backtestTasks } from "./backtest/index.ts";
import { PLUGIN_ID } from "./command.ts";
import { deployTasks, networkSupport } from "./deploy/index.ts";
import { historyTasks } from "./history/index.ts";
import { lendingTasks } from "./lending/index.ts";
import { liveTasks } from "./live/index.ts";
import { positionTasks } from "./position/index.ts";
import { protectionTasks } from "./protection/index.ts";
import { reportTasks } from "./report/index.ts";
import { researchTasks } from "./research/index.ts";
import { termsTasks } from "./terms/index.ts";

const plugin: HardhatPlugin = {
  id: PLUGIN_ID,
  npmPackage: "tickproof",
  ...networkSupport,
  tasks: [
    ...backtestTasks,
    ...reportTasks,
    ...historyTasks,
    ...lendingTasks,
    ...researchTasks,
    ...liveTasks,
    ...protectionTasks,
    ...deployTasks,
    ...termsTasks,
    ...positionTasks,
  ],
};

export default plugin;
