// A pool that acts out stretches of a recorded one, swap by swap. Each swap goes to its recorded price, scaled, through
// the liquidity that was active then. What a small position earns depends on the price's path alone, so it earns here
// what it would have there. Only the depth away from the price is lost: the liquidity is spread over the full range.
import type { PoolEvent } from "../../history/events.ts";
import { type BlockPlace, MadeUpBlocks } from "../../history/made-up-blocks.ts";
import type { Cursor } from "../../history/replay/cursor.ts";
import type { History } from "../../history/replay/history.ts";
import { historyOf } from "../../history/replay/open.ts";
import { abs } from "../../math/integers.ts";
import { Pool, type SwapResult } from "../../math/pool.ts";
import { emptyPool } from "../../math/pool-snapshot.ts";
import { fullRange, sqrtPriceAtTick, type TickRange } from "../../math/ticks.ts";
import { endOf, priceFactor, type Stretch } from "./stretch.ts";

/** A smaller input moves the price in steps too coarse to land near the one wanted. */
const SMALLEST_EXACT_INPUT = 1e6;
/** Where two stretches meet, their prices agree but for the rounding of floats. */
const NEGLIGIBLE_MOVE = 1e-12;
const Q96 = 2 ** 96;

export function restitchPool(history: History, stretches: readonly Stretch[]): History {
  const { gaps: _gaps, ...identity } = history.pool;
  const pool = { ...identity, fidelity: "synthetic" } as const;
  return historyOf({ name: history.name, pool, events: () => restitchedEvents(history, stretches) });
}

function* restitchedEvents(history: History, stretches: readonly Stretch[]): Generator<PoolEvent> {
  const { token0, token1 } = history.pool;
  let actor: Actor | undefined;
  for (const stretch of stretches) {
    const scale = Math.sqrt(priceFactor(stretch, token0.symbol) / priceFactor(stretch, token1.symbol));
    const cursor = history.cursorAt(stretch.from);
    const moveAt = (time: number) => moveOf(cursor, stretch.at + time - stretch.from, scale, stretch.liquidity);
    const first = moveAt(stretch.from);
    if (actor === undefined) {
      actor = new Actor(history, first);
      yield* actor.open(first, history.poolAt(stretch.at).feeProtocol);
    }
    yield* actor.follow(first);
    while (cursor.nextTime <= stretch.to) {
      cursor.skip();
      if (cursor.isSwap) yield* actor.follow(moveAt(cursor.time));
    }
  }
  if (actor !== undefined) yield actor.idleUntil(endOf(stretches));
}

/** Where the pool should stand at a time. */
interface Move {
  readonly time: number;
  readonly sqrtPriceX96: number;
  readonly liquidity: number;
  readonly gasPrice: number | undefined;
}

function moveOf({ sqrtPriceX96, liquidity, gasPrice }: Cursor, time: number, scale: number, depth: number): Move {
  return { time, sqrtPriceX96: sqrtPriceX96 * scale, liquidity: liquidity * depth, gasPrice };
}

class Actor {
  readonly #pool: Pool;
  readonly #blocks: MadeUpBlocks;
  readonly #range: TickRange;
  /** A tick inside each end of the range. */
  readonly #lowest: number;
  readonly #highest: number;

  constructor({ pool }: History, first: Move) {
    this.#range = fullRange(pool.tickSpacing);
    this.#lowest = Number(sqrtPriceAtTick(this.#range.tickLower + 1));
    this.#highest = Number(sqrtPriceAtTick(this.#range.tickUpper - 1));
    this.#pool = new Pool(pool, emptyPool(BigInt(this.#reachable(first))));
    this.#blocks = new MadeUpBlocks(pool.chainId, first.time);
  }

  *open(first: Move, feeProtocol: number): Generator<PoolEvent> {
    yield { type: "initialize", ...this.#place(first), sqrtPriceX96: this.#pool.sqrtPriceX96 };
    const [amount0, amount1] = [BigInt(feeProtocol & 15), BigInt(feeProtocol >> 4)];
    yield { type: "setFeeProtocol", ...this.#place(first), amount0, amount1 };
  }

  *follow(move: Move): Generator<PoolEvent> {
    const delta = BigInt(Math.round(move.liquidity)) - this.#pool.liquidity;
    if (delta !== 0n) {
      this.#pool.changeLiquidity(this.#range, delta);
      yield { type: delta > 0n ? "mint" : "burn", ...this.#place(move), ...this.#range, liquidity: abs(delta) };
    }
    const [from, to] = [Number(this.#pool.sqrtPriceX96), this.#reachable(move)];
    if (Math.abs(to / from - 1) < NEGLIGIBLE_MOVE) return;
    const { amount0, amount1 } = this.#swap(from, to);
    const { block, logIndex, timestamp, gasPrice } = this.#place(move);
    const { sqrtPriceX96, tick } = this.#pool;
    yield { type: "swap", block, logIndex, timestamp, gasPrice, amount0, amount1, sqrtPriceX96, tick };
  }

  /** An event that does nothing, so that the history lasts until `time`. */
  idleUntil(time: number): PoolEvent {
    return { type: "collect", ...this.#blocks.place(time), timestamp: time, ...this.#range };
  }

  /** An exact input where it can be, as most real swaps are: a trader who brings an amount is diluted by a strategy. */
  #swap(from: number, to: number): SwapResult {
    const liquidity = Number(this.#pool.liquidity);
    const net = to < from ? (liquidity * Q96 * (from - to)) / (from * to) : (liquidity * (to - from)) / Q96;
    const input = Math.round(net / (1 - this.#pool.tier.fee / 1e6));
    return input < SMALLEST_EXACT_INPUT ? this.#pool.swapTo(BigInt(to)) : this.#pool.swap(to < from, BigInt(input));
  }

  #reachable({ sqrtPriceX96 }: Move): number {
    return Math.round(Math.min(this.#highest, Math.max(this.#lowest, sqrtPriceX96)));
  }

  #place({ time, gasPrice }: Move): BlockPlace & { gasPrice: bigint | undefined } {
    // A block's own time would bring the event forward, and show a strategy the future.
    const { block, logIndex } = this.#blocks.place(time);
    return { block, logIndex, timestamp: time, gasPrice: gasPrice === undefined ? undefined : BigInt(gasPrice) };
  }
}
