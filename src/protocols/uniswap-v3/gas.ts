// The model's gas, measured from the contracts. A test keeps each action within 15% of them.
import type { TickWork } from "../../math/pool.ts";
import type { UniswapAction } from "./actions.ts";
import type { UniswapEvent } from "./events.ts";

/** Without the swaps and the ticks. */
const BASE: Record<UniswapAction["type"], number> = {
  noop: 0,
  swap: 60_000,
  open: 450_000,
  increase: 280_000,
  decrease: 230_000,
  collect: 170_000,
  compound: 330_000,
  rebalance: 600_000,
  close: 260_000,
};
const SWAP = 70_000;
const TICK_INITIALISED = 60_000;
const TICK_CLEARED = -10_000;
const TICK_CROSSED = 25_000;
/** A revert spends what the steps before it did. Most are slippage checks, which come about halfway. */
const REVERTED_SHARE = 0.6;

export function gasOf(action: UniswapAction, events: readonly UniswapEvent[], ticks: TickWork): bigint {
  const swaps = events.filter(({ type }) => type === "swap").length;
  const onTicks = ticks.initialised * TICK_INITIALISED + ticks.cleared * TICK_CLEARED + ticks.crossed * TICK_CROSSED;
  return BigInt(BASE[action.type] + swaps * SWAP + onTicks);
}

export function gasOfRevert(action: UniswapAction): bigint {
  return BigInt(Math.round((BASE[action.type] + SWAP) * REVERTED_SHARE));
}
