import { toJson } from "../files/json.ts";
import { defineJob } from "../research/jobs/job.ts";
import type { Experiment } from "./inputs/experiment.ts";
import { writeScenario } from "./outputs/folder.ts";
import { type ScenarioSummary, summarize } from "./outputs/scenario-summary.ts";
import { scenarioTables } from "./outputs/tables.ts";
import { runScenario, scenariosOf } from "./scenario.ts";
import { type Decide, standardDecision } from "./simulation/approval.ts";

export interface Assignment {
  readonly experiment: Experiment;
  /** The `outputs` folder, for workers on this machine to stream their tables to. Others send them back. */
  readonly outputs: string | undefined;
}

export interface ScenarioResult {
  readonly summary: ScenarioSummary;
  /** The series that are compared across scenarios, with a value for each day. */
  readonly daily: Readonly<Record<"day" | "excess_return" | "capital_use", readonly number[]>>;
  /** The scenario's files, if the worker could not write them. */
  readonly files?: Readonly<Record<string, string>>;
}

export default defineJob(import.meta.url, async ({ experiment, outputs }: Assignment) => {
  const scenario = scenariosOf(experiment);
  const newDecision = await decisionsOf(experiment);
  return (number: number): ScenarioResult => {
    const run = runScenario(scenario(number), newDecision());
    const summary = summarize(run);
    const series = (name: keyof ScenarioResult["daily"]): number[] => run.watch.days.map((day) => day[name]);
    const daily = { day: series("day"), excess_return: series("excess_return"), capital_use: series("capital_use") };
    const files = { ...scenarioTables(run), "summary.json": [toJson(summary)] };
    if (outputs === undefined) {
      const texts = Object.entries(files).map(([name, lines]) => [name, [...lines].join("")]);
      return { summary, daily, files: Object.fromEntries(texts) };
    }
    writeScenario(outputs, number, files);
    return { summary, daily };
  };
});

async function decisionsOf({ approval, settings }: Experiment): Promise<() => Decide> {
  if (approval === undefined) return () => standardDecision(settings.decisioning_params);
  // Its validation library would cost every thread memory, so it is loaded only if needed.
  const { loadApproval } = await import("./inputs/own-approval.ts");
  return () => loadApproval(approval, settings.decisioning_params);
}
