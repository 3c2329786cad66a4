import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import { withSettingsFile } from "../../src/files/settings.ts";
import { importHistory } from "../../src/history/import/import.ts";
import type { FileReport, ImportOptions, ImportReport } from "../../src/history/import/settings.ts";
import { networkNamed } from "../../src/networks.ts";
import { withProgress } from "../../src/progress.ts";
import type { Arguments } from "../command.ts";
import { importLine } from "./lines.ts";
import { count, describePool, describeSpan, gapRows, grid } from "./print.ts";

export default async function (
  { files, ...args }: Arguments<typeof importLine>,
  hre: HardhatRuntimeEnvironment,
): Promise<ImportReport> {
  const chain = networkNamed(hre.globalOptions.network ?? "")?.chainId;
  const options = { chain, ...withSettingsFile(args, Object.keys(importLine.options)) } as ImportOptions;
  const report = await withProgress("Importing", (onProgress) => importHistory(files, options, onProgress));
  console.log(
    grid([
      ...report.files.map((file, index) => [index === 0 ? "Read" : "", describeFile(file)]),
      ["Pool", describePool(report.pool)],
      ["Span", describeSpan(report)],
      ...(report.duplicates > 0 ? [["Dropped", count(report.duplicates, "duplicate")]] : []),
      ...(report.pool.fidelity === "bars" ? gapRows(report.gaps) : []),
      ...report.notes.map((note) => ["Note", note]),
      ["Wrote", `${count(report.events, "event")} to ${options.out}, in chain order`],
    ]),
  );
  return report;
}

function describeFile({ path, kind, rows, skipped = 0 }: FileReport): string {
  const what = rows === undefined ? kind : count(rows, kind === "logs" ? "log" : "event");
  return `${path}: ${what}${skipped > 0 ? `, and ${count(skipped, "other row")} left out` : ""}`;
}
