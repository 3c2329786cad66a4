import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { crossValidateLine, monteCarloLine, stressLine, sweepLine, walkForwardLine, workerLine } from "./flags.ts";

const study = (name: keyof typeof import("./studies.ts")) => async () => ({
  default: (await import("./studies.ts"))[name],
});

export const researchTasks: TaskDefinition[] = [
  command("sweep", sweepLine, study("sweepTask")),
  command("cross-validate", crossValidateLine, study("crossValidateTask")),
  command("walk-forward", walkForwardLine, study("walkForwardTask")),
  command("monte-carlo", monteCarloLine, study("monteCarloTask")),
  command("stress", stressLine, study("stressTask")),
  command("worker", workerLine, () => import("./worker.ts")),
];
