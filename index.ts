// The package's public names. What is exported here has to keep working.
export { type BacktestOptions, backtest } from "./src/engine/backtest.ts";
export type { BacktestResult } from "./src/engine/result.ts";
export * from "./src/strategy/api.ts";
export { default } from "./tasks/index.ts";
