// A first strategy: keep a range around the price, and move it when the price leaves.
import { defineStrategy, open, rebalance } from "tickproof";

export default defineStrategy({
  params: { width: 0.05 },
  decide({ pool, positions, params }) {
    const range = pool.around(params.width);
    const [position] = positions;
    if (!position) return open({ range });
    if (!position.inRange) return rebalance(position, { range });
  },
});
