// Trades a bar on a pool with one flat liquidity: through its open, its extremes and its close, with its volume.
import { max, min, Q96 } from "../../math/integers.ts";
import { HIGHEST_LIMIT, LOWEST_LIMIT, Pool } from "../../math/pool.ts";
import { emptyPool } from "../../math/pool-snapshot.ts";
import { fullRange } from "../../math/ticks.ts";
import type { PoolEvent } from "../events.ts";
import { MadeUpBlocks } from "../made-up-blocks.ts";
import type { PoolFile } from "../pool-file.ts";

/** Prices are `sqrtPriceX96`. */
export interface Bar {
  readonly time: number;
  readonly open: bigint;
  readonly low: bigint;
  readonly high: bigint;
  readonly close: bigint;
  /** How far the price may go: past `low` and `high` only where the source gives those to the nearest tick. */
  readonly floor: bigint;
  readonly ceiling: bigint;
  readonly liquidity: bigint;
  /** What traders paid in, both tokens together, fees included, valued in smallest units of token1. */
  readonly volume: number;
}

/** Past this many, the volume is far more than the liquidity could trade within the bar's range. */
const MOST_ROUND_TRIPS = 24;
/** A smaller remainder of a bar's volume is rounding. */
const NEGLIGIBLE = 1e-4;

export class BarMarket {
  /** Volumes as in `Bar`: what the bars state, what the swaps carry, and what only pays its fees. */
  readonly totals = { stated: 0, swapped: 0, unswapped: 0 };
  readonly #file: PoolFile;
  readonly #interval: number;
  #state: { pool: Pool; blocks: MadeUpBlocks } | undefined;

  constructor(file: PoolFile, interval: number) {
    this.#file = file;
    this.#interval = interval;
  }

  /** Where the last bar closed. */
  get sqrtPriceX96(): bigint | undefined {
    return this.#state?.pool.sqrtPriceX96;
  }

  /** @param nextTime When the next bar opens. */
  *trade(bar: Bar, nextTime = Infinity): Generator<PoolEvent, void> {
    // A replay starts where its first swap ends, so the pool begins a hair away from the first open.
    this.#state ??= {
      pool: new Pool(this.#file, emptyPool(bar.open + (bar.open >> 30n) + 1n)),
      blocks: new MadeUpBlocks(this.#file.chainId, bar.time),
    };
    const { pool, blocks } = this.#state;
    const change = bar.liquidity - pool.liquidity;
    if (change !== 0n) pool.changeLiquidity(fullRange(this.#file.tickSpacing), change);

    const { stops, unswapped } = this.#route(bar, pool.sqrtPriceX96);
    const lastSecond = Math.min(this.#interval, nextTime - bar.time) - 1;
    for (const [index, stop] of stops.entries()) {
      const time = bar.time + (lastSecond * index) / (stops.length - 1);
      const target = max(LOWEST_LIMIT, min(HIGHEST_LIMIT, stop));
      if (target !== pool.sqrtPriceX96) {
        const { amount0, amount1 } = pool.swapTo(target);
        const { sqrtPriceX96, liquidity, tick } = pool;
        yield { type: "swap", ...blocks.place(time), amount0, amount1, sqrtPriceX96, liquidity, tick };
      }
      if (unswapped > 0 && index === stops.length >> 1) {
        const fee1 = ((unswapped / 2) * this.#file.fee) / 1e6;
        const [amount0, amount1] = [BigInt(Math.round(fee1 / token0Value(target))), BigInt(Math.round(fee1))];
        yield { type: "flash", ...blocks.place(time), amount0, amount1 };
      }
    }
  }

  /** The prices to visit. Volume that the way from open to close does not use goes back and forth between the extremes. */
  #route(bar: Bar, from: bigint): { stops: bigint[]; unswapped: number } {
    const [first, second] = extremesInOrder(bar);
    const volumePerStep = Number(bar.liquidity) / Number(Q96) / (1 - this.#file.fee / 1e6);
    const direct = directDistance(bar, from) * volumePerStep;
    const spare = bar.volume - direct > bar.volume * NEGLIGIBLE ? bar.volume - direct : 0;

    const width = Number(bar.ceiling - bar.floor);
    const eachWay = spare / 2 / volumePerStep;
    const trips = spare === 0 || width === 0 ? 0 : Math.min(MOST_ROUND_TRIPS, Math.ceil(eachWay / width));
    const swing = trips === 0 ? 0n : min(bar.ceiling - bar.floor, BigInt(Math.round(eachWay / trips)));
    const bottom = max(bar.floor, min(bar.ceiling - swing, (first + second - swing) / 2n));
    const trip = first === bar.low ? [bottom + swing, bottom] : [bottom, bottom + swing];

    const tripped = 2 * trips * Number(swing) * volumePerStep;
    const unswapped = bar.liquidity > 0n && spare - tripped > bar.volume * NEGLIGIBLE ? spare - tripped : 0;
    this.totals.stated += bar.volume;
    this.totals.swapped += direct + tripped;
    this.totals.unswapped += unswapped;
    return { stops: [bar.open, first, ...Array(trips).fill(trip).flat(), second, bar.close], unswapped };
  }
}

/** What one smallest unit of token0 is worth in those of token1. */
export function token0Value(sqrtPriceX96: bigint): number {
  return (Number(sqrtPriceX96) / Number(Q96)) ** 2;
}

/** The shorter way round: a bar that rises dips first. */
function extremesInOrder({ open, low, high, close }: Bar): [bigint, bigint] {
  return close >= open ? [low, high] : [high, low];
}

/** How far the price must travel to pass through a bar's open, extremes and close. */
export function directDistance(bar: Bar, from: bigint): number {
  const prices = [from, bar.open, ...extremesInOrder(bar), bar.close];
  return prices.reduce((sum, price, index) => sum + Math.abs(Number(price - (prices[index - 1] ?? price))), 0);
}
