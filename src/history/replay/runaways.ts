// A swap that takes the last of a pool's liquidity runs on to the furthest price that a pool can hold.
// Nobody would trade at that price, so nothing is valued at it.
import type { Pool } from "../../math/pool.ts";
import { MAX_TICK } from "../../math/ticks.ts";

/** A swap that took the pool there. */
export interface Runaway {
  readonly row: number;
  readonly time: number;
  /** The last price before it. */
  readonly sqrtPriceX96: number;
}

export function hasRunAway(tick: number): boolean {
  return Math.abs(tick) >= MAX_TICK - 1;
}

export class RunawayLog {
  readonly found: Runaway[] = [];
  readonly #pool: Pool;
  /** Undefined while the price is away. */
  #price: bigint | undefined;

  constructor(pool: Pool) {
    this.#pool = pool;
    this.#price = pool.sqrtPriceX96;
  }

  afterSwap({ row, time }: Pick<Runaway, "row" | "time">): void {
    const isAway = hasRunAway(this.#pool.tick);
    if (isAway && this.#price !== undefined) this.found.push({ row, time, sqrtPriceX96: Number(this.#price) });
    this.#price = isAway ? undefined : this.#pool.sqrtPriceX96;
  }
}
