// The top of a report: the headline figures, how far to trust them, and the run over time.
import { drawdowns, withoutDeposits } from "../../metrics/equity-metrics.ts";
import { counted, formatNumber } from "../format.ts";
import { type AnyResult, isLongEnough, verdictOf } from "../headlines.ts";
import { type Content, columns, type Figure, figures, lineChart, notice, toneOf } from "../kit/index.ts";
import { priceCharts } from "./prices.ts";

const SMALL_CHART = 170;

export function overview(result: AnyResult): Content {
  const { equity, quote, fidelity, accuracy, warnings } = result;
  const verdict = verdictOf(result);
  const x = equity.map(({ time }) => time);
  const isMadeUp = fidelity === "synthetic" || fidelity === "bars";
  return [
    figures(headlineFigures(result)),
    notice(verdict.tone, verdict.title, verdict.text),
    isMadeUp && notice("warning", fidelity === "bars" ? "Built from bars." : "Synthetic data.", accuracy),
    notice("warning", counted(warnings.length, "warning"), warnings),
    lineChart({
      title: "Value against holding",
      note: `In ${quote}, net of all costs. Holding is the starting tokens, left alone.`,
      x,
      height: 250,
      lines: [
        { label: "Strategy", values: equity.map(({ value }) => value) },
        { label: "Holding", values: equity.map(({ hold }) => hold), colour: "neutral", style: "dashed" },
      ],
    }),
    priceCharts(result),
    columns(
      feesChart(result),
      lineChart({
        title: "Drawdown",
        note: "Below the highest value so far.",
        x,
        format: "percent",
        height: SMALL_CHART,
        lines: [
          {
            label: "Drawdown",
            values: drawdowns(withoutDeposits(equity)).map((depth) => -depth),
            colour: "bad",
            style: "area",
          },
        ],
      }),
      mixChart(result),
    ),
  ];
}

function headlineFigures(result: AnyResult): Figure[] {
  const { metrics, quote, positions } = result;
  const isLong = isLongEnough(result);
  const signed = (label: string, value: number | null, share: number | null): Figure => ({
    label,
    value: formatNumber(share, "percentChange"),
    note: `${formatNumber(value, "change")} ${quote}`,
    tone: toneOf(value),
  });
  const fees = {
    label: "Fees earned",
    value: formatNumber(metrics.fees),
    note: isLong ? `${quote}, ${formatNumber(metrics.feeApr, "percent")} APR` : quote,
  };
  const inRange = {
    label: "Time in range",
    value: formatNumber(metrics.timeInRange, "percent"),
    note: counted(metrics.rebalances ?? 0, "rebalance"),
  };
  const trades = {
    label: "Trades",
    value: formatNumber(metrics.trades, "count"),
    note: `${metrics.failedTrades} failed`,
  };
  const drawdown = {
    label: "Maximum drawdown",
    value: formatNumber(metrics.maxDrawdown, "percent"),
    note: metrics.maxDrawdownSeconds ? `lasting ${formatNumber(metrics.maxDrawdownSeconds, "duration")}` : undefined,
  };
  const yearly = {
    label: "Annualised return",
    value: formatNumber(metrics.annualisedReturn, "percentChange"),
    note: `Sharpe ratio ${formatNumber(metrics.sharpe, "ratio")}`,
  };
  const costs = {
    label: "Trading costs",
    value: formatNumber((metrics.grossPnl ?? 0) - (metrics.netPnl ?? 0)),
    note: `${quote}, ${result.gas.unpriced > 0 ? "gas unpriced" : "with gas"}`,
  };
  return [
    signed("Net return", metrics.netPnl, metrics.totalReturn),
    signed("Against holding", metrics.pnlVsHold, metrics.returnVsHold),
    ...(positions.length > 0 ? [fees, inRange] : [trades]),
    drawdown,
    isLong ? yearly : costs,
  ];
}

function feesChart({ charts, positions, quote }: AnyResult): Content {
  if (charts === undefined || positions.length === 0) return undefined;
  return lineChart({
    title: "Fees against impermanent loss",
    note: `Since the start, in ${quote}.`,
    x: charts.time,
    height: SMALL_CHART,
    lines: [
      { label: "Fees", values: charts.fees, colour: "good", style: "area" },
      { label: "Loss", values: charts.impermanentLoss, colour: "bad" },
    ],
  });
}

function mixChart({ charts, quote }: AnyResult): Content {
  if (charts === undefined) return undefined;
  const held = Object.entries(charts.mix).filter(([, shares]) => shares.some(Boolean));
  if (held.length === 0) return undefined;
  return lineChart({
    title: "Token mix",
    note: `Of the value, net of debts. The rest is ${quote}.`,
    x: charts.time,
    format: "percent",
    height: SMALL_CHART,
    lines: held.map(([label, values]) => ({ label, values, style: "area" })),
  });
}
