import { counted } from "../../report/format.ts";
import { printable, textTable } from "../../report/text-table.ts";
import type { ExperimentSummary } from "../outputs/aggregate.ts";
import { INCOME_SOURCES } from "../simulation/vault.ts";
import { dollars, headlines, INCOME_LABELS } from "./wording.ts";

export function describeExperiment(summary: ExperimentSummary): string {
  const { manifest, scenarios, settings, income } = summary;
  const figures = headlines(summary).map(({ label, value, note = "" }) => [label, value, note]);
  const sources = INCOME_SOURCES.map((source) => [INCOME_LABELS[source], dollars(income[source])]);
  return [
    `${printable(manifest.id)}: ${counted(settings.population_params.size, "borrower")}, ${counted(scenarios, "scenario")}`,
    "",
    ...textTable(figures, "lrl"),
    "",
    scenarios > 1 ? "Mean income" : "Income",
    ...textTable(sources).map((line) => `  ${line}`),
  ].join("\n");
}
