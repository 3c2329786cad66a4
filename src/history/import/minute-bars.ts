// Demeter's minute bars. They give prices only to the tick, and liquidity only as it stood at the close.
import type { Row, Table } from "../../files/table.ts";
import { timeColumn } from "../../files/time-column.ts";
import { max, min, Q96 } from "../../math/integers.ts";
import { MAX_TICK, sqrtPriceAtTick } from "../../math/ticks.ts";
import { inTimeOrder, type Timed } from "../timeline.ts";
import { type Bar, token0Value } from "./bar-market.ts";

export const MINUTE_BAR_NAMES = [
  "openTick",
  "lowestTick",
  "highestTick",
  "closeTick",
  "inAmount0",
  "inAmount1",
  "netAmount1",
  "currentLiquidity",
] as const;

export interface MinuteBar extends Timed {
  readonly openTick: number;
  readonly lowestTick: number;
  readonly highestTick: number;
  readonly closeTick: number;
  /** In smallest units. Floats, since the swaps that carry them are worked out afresh. */
  readonly inAmount0: number;
  readonly inAmount1: number;
  readonly netAmount1: number;
  readonly currentLiquidity: bigint;
}

/** Oldest first. */
export function readMinuteBars(tables: readonly Table[]): MinuteBar[] {
  return inTimeOrder(tables.flatMap(barsIn), (a, b) => MINUTE_BAR_NAMES.every((name) => a[name] === b[name]));
}

function barsIn(table: Table): MinuteBar[] {
  const time = timeColumn(table);
  const found = new Map(MINUTE_BAR_NAMES.map((name) => [name, table.column(name)]));
  const column = (name: (typeof MINUTE_BAR_NAMES)[number]) => found.get(name) ?? table.column(name);
  const barOf = (row: Row): MinuteBar => ({
    time: time.read(row),
    place: `${table.path} line ${row.line}`,
    openTick: row.integer(column("openTick")),
    lowestTick: row.integer(column("lowestTick")),
    highestTick: row.integer(column("highestTick")),
    closeTick: row.integer(column("closeTick")),
    inAmount0: Number(row.bigint(column("inAmount0"))),
    inAmount1: Number(row.bigint(column("inAmount1"))),
    netAmount1: Number(row.bigint(column("netAmount1"))),
    currentLiquidity: row.bigint(column("currentLiquidity")),
  });

  const bars: MinuteBar[] = [];
  for (const row of table.rows()) {
    // The minutes before a day's first swap have no ticks.
    if (!row.has(column("closeTick")) && !row.has(column("openTick"))) continue;
    const bar = barOf(row);
    const ticks = [
      -MAX_TICK,
      bar.lowestTick,
      ...[bar.openTick, bar.closeTick].sort((a, b) => a - b),
      bar.highestTick,
      MAX_TICK - 1,
    ];
    if (ticks.some((tick, index) => tick < (ticks[index - 1] ?? tick))) {
      throw row.error(
        undefined,
        "the open and close ticks must lie between the lowest and the highest, within a pool's range.",
      );
    }
    if (bar.inAmount0 < 0 || bar.inAmount1 < 0 || bar.currentLiquidity < 0n || bar.currentLiquidity > 10n ** 32n) {
      throw row.error(undefined, "inAmount0, inAmount1 or currentLiquidity is negative, or more than a pool can hold.");
    }
    bars.push(bar);
  }
  return bars;
}

/** The bar's prices, each placed within its tick. `from` is where the bar before it closed. */
export function placeInTicks(bar: MinuteBar, from: bigint | undefined, fee: number): Bar {
  const start = from ?? (sqrtPriceAtTick(bar.openTick) + sqrtPriceAtTick(bar.openTick + 1)) / 2n;
  // What the pool kept of token1, less its fees, is the liquidity times the move.
  const netFlowX96 = BigInt(Math.round(bar.netAmount1 - (bar.inAmount1 * fee) / 1e6)) * Q96;
  const stated = bar.currentLiquidity;
  const close = withinTick(bar.closeTick, stated === 0n ? start : start + netFlowX96 / stated);
  const open = withinTick(bar.openTick, start);
  return {
    time: bar.time,
    open,
    low: withinTick(bar.lowestTick, min(open, close)),
    high: withinTick(bar.highestTick, max(open, close)),
    close,
    floor: withinTick(bar.lowestTick, 0n),
    ceiling: withinTick(bar.highestTick, 1n << 160n),
    liquidity: from === undefined ? stated : fittedLiquidity(stated, netFlowX96, close - start, close),
    volume: bar.inAmount1 + bar.inAmount0 * token0Value(close),
  };
}

/**
 * A bar's net flow and its move show the liquidity that its swaps really met. Where that is far from the liquidity at
 * its close, as when some was added for a single swap, trading on the latter would invent fees or lose volume.
 */
function fittedLiquidity(stated: bigint, netFlowX96: bigint, move: bigint, price: bigint): bigint {
  if (stated === 0n || move === 0n || process.env.NOFIT) return stated;
  const oneTick = Number(price) / 20_000;
  const isWithinTick = Math.abs(Number(netFlowX96 / stated - move)) <= oneTick * Number(process.env.TOL ?? 0.5);
  const implied = netFlowX96 / move;
  return isWithinTick || implied <= 0n ? stated : max(stated / 100n + 1n, min(stated * 100n, implied));
}

/** The nearest price in a tick. It keeps off the tick's edges, at which a falling price counts as the tick below. */
function withinTick(tick: number, sqrtPriceX96: bigint): bigint {
  const [lower, upper] = [sqrtPriceAtTick(tick), sqrtPriceAtTick(tick + 1)];
  const margin = (upper - lower) / 1000n;
  return max(lower + margin, min(upper - margin, sqrtPriceX96));
}
