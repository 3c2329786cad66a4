// A backtest as one call. In a checkout, run it with: npx hardhat run examples/from-code.ts
import { backtest, defineStrategy, open } from "tickproof";

const fullRange = defineStrategy({
  decide: ({ pool, positions }) => positions.length === 0 && open({ range: pool.fullRange() }),
});

const result = await backtest({ history: "sample", strategy: fullRange, capital: "25000 USDC" });
console.log(`Total return: ${result.metrics.totalReturn}`);
