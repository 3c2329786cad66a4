import { divUp, max, min, Q96 } from "./integers.ts";
import {
  amount0Down,
  amount0Up,
  amount1Down,
  amount1Up,
  sqrtPriceAfterInput0,
  sqrtPriceAfterInput1,
  sqrtPriceAfterOutput0,
  sqrtPriceAfterOutput1,
} from "./sqrt-price.ts";

/** Fees are counted in millionths. */
export const FEE_UNIT = 1_000_000n;
/** No smaller input, times a 160-bit price, can pass 256 bits. */
const COARSE_INPUT = 1n << 95n;

/** A swap, or the part of one, over which the liquidity stays the same. */
export interface SwapStep {
  readonly sqrtPriceX96: bigint;
  /** Without the fee. */
  readonly amountIn: bigint;
  readonly amountOut: bigint;
  readonly fee: bigint;
}

/**
 * Swaps from `price` toward `target` until `remaining` is used up: a positive one is an input with its fee,
 * a negative one an output.
 */
export function swapStep(price: bigint, target: bigint, liquidity: bigint, remaining: bigint, fee: bigint): SwapStep {
  if (liquidity === 0n) return { sqrtPriceX96: target, amountIn: 0n, amountOut: 0n, fee: 0n };
  const zeroForOne = price >= target;
  const exactInput = remaining >= 0n;
  const input = exactInput ? (remaining * (FEE_UNIT - fee)) / FEE_UNIT : 0n;
  const end = exactInput
    ? endOfInput(zeroForOne, price, target, liquidity, input)
    : endOfOutput(zeroForOne, price, target, liquidity, -remaining);
  const amountOut = zeroForOne ? amount1Down(end, price, liquidity) : amount0Down(price, end, liquidity);

  // An input that stops short of the target is spent in full: whatever does not move the price is fee.
  const isSpent = exactInput && end !== target;
  if (isSpent && movesEveryUnit(zeroForOne, target, liquidity, input)) {
    return { sqrtPriceX96: end, amountIn: input, amountOut, fee: remaining - input };
  }
  const amountIn = zeroForOne ? amount0Up(end, price, liquidity) : amount1Up(price, end, liquidity);
  return {
    sqrtPriceX96: end,
    amountIn,
    amountOut: exactInput ? amountOut : min(amountOut, -remaining),
    fee: isSpent ? remaining - amountIn : divUp(amountIn * fee, FEE_UNIT - fee),
  };
}

/**
 * Whether one unit of price costs at most one unit of input, as it does in nearly every pool. Rounding the price then
 * loses less than a unit of input, and the contract's rounding up gives that back, so its longest sum can be skipped.
 */
function movesEveryUnit(zeroForOne: boolean, target: bigint, liquidity: bigint, input: bigint): boolean {
  if (!zeroForOne) return liquidity <= Q96;
  // A unit of price costs `liquidity × 2^96 / price²`, most at the target. The factor of 2 covers the floats' error.
  return input < COARSE_INPUT && Number(liquidity) * 2 ** 97 < Number(target) ** 2;
}

// The contract first works out what it takes to reach the target. Working out where the input leads, and stopping at
// the target, gives the same price with one division fewer. That holds until the contract's coarse formula sets in.
function endOfInput(zeroForOne: boolean, price: bigint, target: bigint, liquidity: bigint, input: bigint): bigint {
  if (!zeroForOne) return min(target, sqrtPriceAfterInput1(price, liquidity, input));
  if (input >= COARSE_INPUT && input >= amount0Up(target, price, liquidity)) return target;
  return max(target, sqrtPriceAfterInput0(price, liquidity, input));
}

function endOfOutput(zeroForOne: boolean, price: bigint, target: bigint, liquidity: bigint, output: bigint): bigint {
  if (zeroForOne) {
    return output >= amount1Down(target, price, liquidity) ? target : sqrtPriceAfterOutput1(price, liquidity, output);
  }
  return output >= amount0Down(price, target, liquidity) ? target : sqrtPriceAfterOutput0(price, liquidity, output);
}
