// A swap's event does not say how the swap was called, so each way is tried until one gives the recorded result.
import { OutsideTickWindow, type Pool, PoolRevert } from "../../math/pool.ts";
import type { PoolEvent, SwapEvent } from "../events.ts";
import { differenceFrom } from "./difference.ts";
import { NO_CALL, type PoolCall, type SwapCall } from "./step.ts";

export interface ResolvedCall {
  readonly call: PoolCall;
  /** Present if the event does not reproduce to the wei. */
  readonly difference?: string | undefined;
}

const FORMS = [
  { exactInput: true, limited: false },
  { exactInput: false, limited: false },
  { exactInput: true, limited: true },
  { exactInput: false, limited: true },
];

/** Replays the swap on `pool`. One that no form reproduces is driven to its recorded price. */
export function resolveSwap(pool: Pool, event: SwapEvent): ResolvedCall {
  const { amount0, amount1, sqrtPriceX96 } = event;
  const zeroForOne = amount0 > 0n;
  const [amountIn, amountOut] = zeroForOne ? [amount0, amount1] : [amount1, amount0];
  for (const { exactInput, limited } of FORMS) {
    const amountSpecified = exactInput ? amountIn : amountOut;
    if (exactInput ? amountSpecified <= 0n : amountSpecified >= 0n) continue;
    if (reproduces(pool, event, zeroForOne, amountSpecified, limited)) {
      return { call: { kind: "swap", zeroForOne, amountSpecified, limited, sqrtPriceX96, tick: pool.tick } };
    }
  }
  return drive(pool, event);
}

/** Leaves the swap made if it reproduces, and undone if not. */
function reproduces(pool: Pool, event: SwapEvent, zeroForOne: boolean, amount: bigint, limited: boolean): boolean {
  try {
    return pool.attempt(
      () => {
        const { amount0, amount1 } = pool.swap(zeroForOne, amount, limited ? event.sqrtPriceX96 : undefined);
        return differenceAfter(pool, event, amount0, amount1) === undefined;
      },
      (same) => same,
    );
  } catch (error) {
    if (error instanceof PoolRevert || error instanceof OutsideTickWindow) return false;
    throw error;
  }
}

function drive(pool: Pool, event: SwapEvent): ResolvedCall {
  const { sqrtPriceX96 } = event;
  if (sqrtPriceX96 === pool.sqrtPriceX96) return { call: NO_CALL, difference: differenceAfter(pool, event, 0n, 0n) };
  const zeroForOne = sqrtPriceX96 < pool.sqrtPriceX96;
  const { amount0, amount1 } = pool.swapTo(sqrtPriceX96);
  // One spare wei carries the swap on through empty liquidity to its limit, just as an unbounded amount does. Unlike
  // an unbounded amount, it still says what the trader brought once the strategy has deepened the pool.
  const amountSpecified = (zeroForOne ? amount0 : amount1) + 1n;
  const call: SwapCall = { kind: "swap", zeroForOne, amountSpecified, limited: true, sqrtPriceX96, tick: pool.tick };
  return { call, difference: differenceAfter(pool, event, amount0, amount1) };
}

export function differenceAfter(
  { sqrtPriceX96, liquidity, tick }: Pool,
  event: PoolEvent,
  amount0: bigint,
  amount1: bigint,
): string | undefined {
  return differenceFrom(event, { amount0, amount1, sqrtPriceX96, liquidity, tick });
}
