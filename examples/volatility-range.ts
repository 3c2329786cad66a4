// Sizes its range by recent volatility, compounds its fees, and sits out a day after a stop loss.
import { compound, defineStrategy, open, protect, rebalance } from "tickproof";

const DAY = 86_400;

export default defineStrategy({
  params: { deviations: 2, trailingStop: 0.05, compoundFrom: 25 },
  memory: { lastHeld: 0 },
  decide({ time, pool, past, positions: [position], params, memory }) {
    const volatility = past.volatility("24h");
    if (volatility === undefined) return;
    const range = pool.around((params.deviations * volatility) / Math.sqrt(365));

    if (position === undefined) {
      return time - memory.lastHeld > DAY && protect(open({ range }), { trailingStop: params.trailingStop });
    }
    memory.lastHeld = time;
    if (!position.inRange) return rebalance(position, { range });
    if (position.feesValue > params.compoundFrom) return compound(position);
  },
});
