// What `npm start` runs: makes up a market, backtests a strategy on it, and proves the result on the real contracts.
import hre from "hardhat";

const history = "out/sample/history";

await hre.tasks
  .getTask(["history", "generate"])
  .run({ out: history, seed: "7", duration: "30d", step: "15m", trades: "150" });
console.log();
await hre.tasks.getTask("backtest").run({
  history,
  strategy: "recentre",
  params: '{"width":0.08}',
  capital: "50000 USDC, 22 WETH",
  engine: "both",
  interval: "2h",
  out: "out/sample/result",
});
