// One pass over a pool's recorded prices, for what happened to a strategy's liquidity between its decisions.
import { hasRunAway } from "../history/replay/runaways.ts";
import type { Quoting } from "../math/prices.ts";
import { HOUR, MINUTE } from "../time.ts";
import type { StakeSpan } from "./recording.ts";

/** A history's cursor is one. Its fields describe the last step passed. */
export interface PoolPath {
  readonly nextTime: number;
  readonly sqrtPriceX96: number;
  readonly tick: number;
  readonly liquidity: number;
  skip(): void;
}

export interface WalkedPool extends Quoting {
  readonly id: string;
  /** The symbol that the pool's prices are in. */
  readonly quote: string;
  pathFrom(time: number): PoolPath;
  /** Whether the path is only a live run's samples. They miss most swaps, and their liquidity includes the account's. */
  readonly isSampled?: boolean;
}

export interface Walk {
  /** With any liquidity in the pool, and with some of it in range. */
  stakedSeconds: number;
  secondsInRange: number;
  /** The share of active liquidity, summed over the seconds in range. */
  shareSeconds: number;
  peakShare: number;
  /** In the pool's quote token. */
  volume: number;
  /** What the fills had gained after each of `MARKOUT_SECONDS`, before fees. */
  markouts: number[];
}

export const MARKOUT_SECONDS = [MINUTE, 5 * MINUTE, HOUR] as const;
const Q96 = 2 ** 96;

interface ActiveStake extends StakeSpan {
  readonly low: number;
  readonly high: number;
}

/** @param end When the run ends. A fill that is younger than its horizon then is marked at the last price. */
export function walkPool(pool: WalkedPool, spans: readonly StakeSpan[], end: number): Walk {
  const walker = new Walker(
    pool,
    spans.reduce((first, { from }) => Math.min(first, from), end),
  );
  const waiting = spans.toSorted((a, b) => b.from - a.from);
  const times = [...new Set([...spans.flatMap(({ from, to }) => [from, to]), end])].sort((a, b) => a - b);
  let active: ActiveStake[] = [];
  for (const time of times) {
    walker.walkTo(time, active);
    for (let next = waiting.at(-1); next?.from === time; next = waiting.at(-1)) {
      active.push({ ...next, low: 1.0001 ** (next.tickLower / 2), high: 1.0001 ** (next.tickUpper / 2) });
      waiting.pop();
    }
    active = active.filter(({ to }) => to > time);
  }
  return walker.finish();
}

class Walker {
  readonly #pool: WalkedPool;
  readonly #path: PoolPath;
  readonly #walk: Walk = {
    stakedSeconds: 0,
    secondsInRange: 0,
    shareSeconds: 0,
    peakShare: 0,
    volume: 0,
    markouts: [],
  };
  readonly #fills = new Fills();
  #time: number;
  #sqrtPrice: number;
  /** What fills are valued at: the last price that had not run away. */
  #sqrtMark: number;
  /** The quote token that all the fills have brought in. */
  #received = 0;

  constructor(pool: WalkedPool, start: number) {
    this.#pool = pool;
    this.#path = pool.pathFrom(start);
    this.#time = start;
    this.#sqrtPrice = this.#path.sqrtPriceX96 / Q96;
    this.#sqrtMark = this.#sqrtPrice;
  }

  walkTo(end: number, stakes: readonly ActiveStake[]): void {
    const path = this.#path;
    while (path.nextTime <= end) {
      if (path.nextTime > this.#time) this.#stay(path.nextTime, stakes);
      path.skip();
      const sqrtPrice = path.sqrtPriceX96 / Q96;
      if (sqrtPrice !== this.#sqrtPrice) this.#fill(sqrtPrice, stakes);
    }
    if (end > this.#time) this.#stay(end, stakes);
  }

  finish(): Walk {
    const { quoteIsToken0, decimals0, decimals1 } = this.#pool;
    const unit = 10 ** (quoteIsToken0 ? decimals0 : decimals1);
    this.#fills.markBefore(Number.POSITIVE_INFINITY, this.#price());
    const markouts = Array.from(this.#fills.worth, (worth) => (worth + this.#received) / unit);
    return { ...this.#walk, volume: this.#walk.volume / unit, markouts };
  }

  /** The pool stands still until `time`. */
  #stay(time: number, stakes: readonly ActiveStake[]): void {
    const walk = this.#walk;
    const seconds = time - this.#time;
    const { tick } = this.#path;
    this.#fills.markBefore(time, this.#price());
    this.#time = time;
    if (stakes.length > 0) walk.stakedSeconds += seconds;
    let own = 0;
    for (const stake of stakes) if (stake.tickLower <= tick && tick < stake.tickUpper) own += stake.liquidity;
    if (own === 0) return;
    const { liquidity } = this.#path;
    const share = own / (this.#pool.isSampled ? Math.max(own, liquidity) : own + liquidity);
    walk.secondsInRange += seconds;
    walk.shareSeconds += share * seconds;
    walk.peakShare = Math.max(walk.peakShare, share);
  }

  #fill(sqrtPrice: number, stakes: readonly ActiveStake[]): void {
    let amount0 = 0;
    let amount1 = 0;
    for (const { low, high, liquidity } of stakes) {
      const from = Math.min(high, Math.max(low, this.#sqrtPrice));
      const to = Math.min(high, Math.max(low, sqrtPrice));
      amount0 += (liquidity * (from - to)) / (from * to);
      amount1 += liquidity * (to - from);
    }
    this.#sqrtPrice = sqrtPrice;
    if (!hasRunAway(this.#path.tick)) this.#sqrtMark = sqrtPrice;
    if (amount1 === 0) return;
    const { quoteIsToken0 } = this.#pool;
    const received = quoteIsToken0 ? amount0 : amount1;
    this.#received += received;
    this.#walk.volume += Math.abs(received);
    this.#fills.add(this.#time, quoteIsToken0 ? amount1 : amount0);
  }

  /** Quote per base, in smallest units. */
  #price(): number {
    const squared = this.#sqrtMark * this.#sqrtMark;
    return this.#pool.quoteIsToken0 ? 1 / squared : squared;
  }
}

/** More than the seconds of the longest horizon, and a power of two. */
const RING = 4096;

/** The base token bought in each of the last seconds, waiting to be valued at each horizon. */
class Fills {
  readonly worth = new Float64Array(MARKOUT_SECONDS.length);
  readonly #marked = new Float64Array(MARKOUT_SECONDS.length);
  readonly #times = new Float64Array(RING);
  readonly #amounts = new Float64Array(RING);
  #count = 0;

  add(time: number, amount: number): void {
    const last = (this.#count - 1) & (RING - 1);
    if (this.#count > 0 && this.#times[last] === time) {
      this.#amounts[last] = (this.#amounts[last] as number) + amount;
      return;
    }
    const slot = this.#count++ & (RING - 1);
    this.#times[slot] = time;
    this.#amounts[slot] = amount;
  }

  /** Values the fills whose horizon ends before `time`, until when the price is `price`. */
  markBefore(time: number, price: number): void {
    for (let horizon = 0; horizon < MARKOUT_SECONDS.length; horizon++) {
      const before = time - (MARKOUT_SECONDS[horizon] as number);
      let next = this.#marked[horizon] as number;
      let amount = 0;
      for (; next < this.#count && (this.#times[next & (RING - 1)] as number) < before; next++) {
        amount += this.#amounts[next & (RING - 1)] as number;
      }
      this.#marked[horizon] = next;
      this.worth[horizon] = (this.worth[horizon] as number) + amount * price;
    }
  }
}
