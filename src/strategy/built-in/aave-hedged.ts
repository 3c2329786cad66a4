import { collateralTerms } from "../../protocols/aave-v3/leverage.ts";
import { open, rebalance, swap } from "../../protocols/uniswap-v3/intents.ts";
import { aave } from "../aave.ts";
import { defineStrategy } from "../define.ts";
import { exposure } from "../exposure.ts";
import { inOrder } from "../ordering.ts";

/**
 * Provides liquidity whose base token is borrowed from Aave, so that a fall in its price costs little. As the position's
 * holding of that token drifts, the loan follows it. `tolerance` is the drift to allow, as a fraction of the value.
 */
export default defineStrategy({
  params: { width: 0.2, health: 1.8, tolerance: 0.02 },
  check({ width, health, tolerance }) {
    return width > 0 && health >= 1.2 && tolerance > 0
      ? undefined
      : "width and tolerance must be above 0, and health at least 1.2.";
  },
  decide(snapshot) {
    const { pool, positions, params, prices, wallet, value } = snapshot;
    const [[position], base, quote] = [positions, pool.base.symbol, pool.quote.symbol];
    const { liquidationThreshold } = collateralTerms(quote, aave.market(snapshot));
    const collateralPerLoan = params.health / liquidationThreshold;
    const range = pool.around(params.width);

    if (aave.account(snapshot) === undefined) {
      // The wallet's quote token backs the loan, and matches it in the position.
      const loan = (wallet[quote] ?? 0) / (collateralPerLoan + 1);
      return [
        aave.supply(quote, loan * collateralPerLoan),
        aave.borrow(base, loan / pool.price),
        open({ range, swap: false }),
      ];
    }
    if (position === undefined) return open({ range, swap: false });

    // A new range holds about half of its value in the base token.
    const shift = position.inRange ? 0 : position.value / 2 / (prices[base] ?? 0) - (position.amounts[base] ?? 0);
    const excess = exposure(snapshot, base) + shift;
    const moves = position.inRange ? [] : [rebalance(position, { range, amounts: {} })];
    if (Math.abs(excess) * (prices[base] ?? 0) < params.tolerance * value) return moves;
    if (excess > 0) {
      return inOrder(
        moves,
        aave.borrow(base, excess),
        swap({ from: base, to: quote, amountIn: excess }),
        aave.supply(quote, "all"),
      );
    }
    const buy = swap({ from: quote, to: base, amountOut: -excess });
    return inOrder(
      moves,
      aave.withdraw(quote, -excess * pool.price * 1.02),
      buy,
      aave.repay(base, -excess),
      aave.supply(quote, "all"),
    );
  },
});
