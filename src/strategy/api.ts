// All that a strategy file can import from "tickproof". It is public: what is here has to keep working.
export { UserError } from "../errors.ts";
export { amountsForLiquidityDown, amountsForLiquidityUp, liquidityForAmounts } from "../math/liquidity.ts";
export { sqrtPriceAtTick, tickAtSqrtPrice, usableTick } from "../math/ticks.ts";
export { Refusal } from "../protocols/protocol.ts";
export {
  close,
  collect,
  compound,
  decrease,
  increase,
  open,
  rebalance,
  swap,
} from "../protocols/uniswap-v3/intents.ts";
export { defineStrategy } from "./define.ts";
export { inOrder } from "./ordering.ts";
export { protect } from "./protect.ts";
