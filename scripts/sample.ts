// What `npm start` runs: makes up a market, backtests a strategy on it, and proves the result on the real contracts.
import hre from "hardhat";

const history = "out/sample/history";

// Few and large trades, so that the real contracts replay them in seconds.
const market = { seed: "7", duration: "14d", step: "15m", trades: "100", volume: "100e6", rebalances: "6" };
await hre.tasks.getTask(["history", "generate"]).run({ ...market, out: history });
console.log();

await hre.tasks.getTask("backtest").run({
  history,
  strategy: "recentre",
  params: '{"width":0.04}',
  capital: "45000 USDC, 20 WETH",
  engine: "both",
  out: "out/sample/result",
});
