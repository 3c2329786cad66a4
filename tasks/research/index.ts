import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { runnerFlags } from "./runner-flags.ts";

export const workerLine = {
  description: "Take the runs of studies that were started with --redis, until stopped",
  options: {
    redis: "The Redis to take runs from. Keep it private: a worker runs the code that it is sent",
    workers: runnerFlags.workers,
  },
} as const;

export const researchTasks: TaskDefinition[] = [command("worker", workerLine, () => import("./worker.ts"))];
