import type { Content } from "../../files/write.ts";
import { counted, type Figure, type Html } from "../../report/kit/index.ts";
import { formatTime } from "../../time.ts";
import { formatPeriod } from "../periods.ts";
import type { WalkForwardResult, WalkStep } from "../walk-forward.ts";
import { jsonWithList, paramColumns, runsCsv } from "./files.ts";
import { equityChart, metricCells, metricColumn, metricFigure, metricPhrase, paramCells } from "./parts.ts";
import { type Summary, type SummaryTable, summaryPage } from "./summary.ts";

export function walkForwardFiles(result: WalkForwardResult): Record<string, Content> {
  const { equity, ...head } = result;
  return {
    "walk-forward.json": jsonWithList(head, "equity", equity),
    "walk-forward.csv": runsCsv<WalkStep>(result.windows, [
      ["trainFrom", ({ train }) => formatTime(train.from)],
      ["testFrom", ({ test }) => formatTime(test.from)],
      ["testTo", ({ test }) => formatTime(test.to)],
      ...paramColumns(result.varied),
      ["trainScore", ({ trainScore }) => trainScore],
      ["testScore", ({ testScore }) => testScore],
    ]),
    "report.html": summaryPage(walkForwardSummary(result), equity.length > 0 && joinedChart(result)),
  };
}

export function walkForwardSummary(result: WalkForwardResult): Summary {
  const { windows, anchored, objective, metrics } = result;
  const counting = counted(windows.length, `${anchored ? "anchored" : "rolling"} window`);
  return {
    kind: "Walk-forward",
    header: result,
    extent: `${counting}, chosen by ${objective.best} ${metricPhrase(objective.metric)}`,
    figures: headlines(result),
    verdicts: [],
    tables: [windowTable(result)],
    failure: metrics === null ? `The first window has no result: ${windows[0]?.error}` : undefined,
  };
}

function headlines({ metrics, equity, windows }: WalkForwardResult): Figure[] {
  const [first, last] = [equity[0], equity.at(-1)];
  if (metrics === null || first === undefined || last === undefined) return [];
  const ahead = windows.filter((window) => (window.metrics?.returnVsHold ?? 0) > 0).length;
  return [
    metricFigure("totalReturn", metrics.totalReturn, "Return, out of sample"),
    metricFigure("returnVsHold", (last.value - last.hold) / first.hold),
    metricFigure("maxDrawdown", metrics.maxDrawdown),
    { label: "Tests that beat holding", value: `${ahead} of ${windows.length}` },
  ];
}

function windowTable({ windows, varied, objective }: WalkForwardResult): SummaryTable {
  const others = (["totalReturn", "returnVsHold", "maxDrawdown"] as const).filter((name) => name !== objective.metric);
  return {
    title: "Windows",
    note: "Each test uses the parameters that did best in the training window before it.",
    columns: [
      { label: "Test" },
      ...varied.map((label) => ({ label })),
      metricColumn(objective.metric, "Training score"),
      metricColumn(objective.metric, "Test score"),
      ...others.map((name) => metricColumn(name)),
    ],
    rows: windows.map(({ test, params, trainScore, testScore, metrics }) => [
      formatPeriod(test),
      ...paramCells(varied, params),
      trainScore,
      testScore,
      ...metricCells(others, metrics),
    ]),
  };
}

function joinedChart({ equity, windows, quote }: WalkForwardResult): Html {
  const starts = new Set(windows.map(({ test }) => test.from));
  const shapes = equity.filter(({ time }) => starts.has(time)).map(({ time, value }) => [time, value] as const);
  const note = `The tests joined end to end, in ${quote}, net of gas. Each starts afresh, and pays to open its positions.`;
  return equityChart("Out-of-sample value against holding", note, equity, {
    marks: [{ label: "Parameters chosen", colour: "warning", shapes }],
  });
}
