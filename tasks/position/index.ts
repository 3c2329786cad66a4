import type { TaskDefinition } from "hardhat/types/tasks";

export const positionTasks: TaskDefinition[] = [];
