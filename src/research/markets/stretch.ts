import { isSameAsset } from "../../history/known-tokens.ts";
import type { PriceSeries } from "../../history/price-series.ts";

/** A piece of the recorded market, moved in time and scaled. A bootstrapped or shocked market is a list of these. */
export interface Stretch {
  /** What happened after `from`, up to and including `to`, in the recorded market's time. */
  readonly from: number;
  readonly to: number;
  /** When `from` is in the new market. */
  readonly at: number;
  /** What each token's price is multiplied by. A token that is left out keeps its price. */
  readonly prices: Readonly<Record<string, number>>;
  /** What each pool's liquidity is multiplied by. */
  readonly liquidity: number;
}

export function endOf(stretches: readonly Stretch[]): number {
  const { from, to, at } = stretches.at(-1) as Stretch;
  return at + to - from;
}

export function priceFactor({ prices }: Stretch, symbol: string): number {
  return prices[symbol] ?? Object.entries(prices).find(([other]) => isSameAsset(other, symbol))?.[1] ?? 1;
}

/** The series as it would be in the new market. */
export function restitchSeries(series: PriceSeries, stretches: readonly Stretch[]): PriceSeries {
  const points: { time: number; row: number; stretch: Stretch }[] = [];
  for (const stretch of stretches) {
    const { from, to, at } = stretch;
    const add = (time: number, row: number) => {
      if (points.at(-1)?.time === time) points.pop();
      points.push({ time, row, stretch });
    };
    let row = series.times.findLastIndex((time) => time <= from);
    add(at, row);
    while ((series.times[row + 1] ?? Infinity) <= to) add(at + (series.times[++row] as number) - from, row);
    add(at + to - from, row);
  }
  const columns = Object.entries(series.prices).map(([symbol, prices]) => {
    return [symbol, points.map(({ row, stretch }) => (prices[row] as number) * priceFactor(stretch, symbol))];
  });
  return { times: points.map(({ time }) => time), prices: Object.fromEntries(columns) };
}
