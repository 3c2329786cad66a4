import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";

export const positionTasks: TaskDefinition[] = [
  emptyTask("position", "Manage Uniswap v3 positions through the position operator").build(),
];
