import { backtestOptions, backtestSwitches } from "../backtest/flags.ts";
import { runnerFlags } from "./runner-flags.ts";

const studyOptions = {
  ...backtestOptions,
  ...runnerFlags,
  out: "A folder for the JSON, the CSV and report.html. A study that was interrupted resumes from it",
} as const;

const searchOptions = {
  grid: `Values to try in every combination, as JSON or a file: '{"width":[0.01,0.02]}' or '{"width":{"from":0.01,"to":0.1,"step":0.01}}'`,
  random: `Ranges to draw from instead: '{"width":[0.005,0.2]}' or '{"width":{"min":0.005,"max":0.2,"scale":"log"}}'`,
  samples: "How many draws --random makes (default: 100)",
  metric: "The metric to choose by, such as sharpe or maxDrawdown (default: totalReturn)",
  best: "Whether its highest or lowest value is best (default: lowest for risks and costs, else highest)",
} as const;

export const sweepLine = {
  description: "Backtest many sets of parameters, rank them, and say how much of the best result is selection",
  options: { ...studyOptions, ...searchOptions },
  switches: { ...backtestSwitches, prove: "Prove the best run on the real contracts, as --engine both does" },
} as const;

export const crossValidateLine = {
  description: "Cut the data into folds in time, and score on each the parameters that did best on the others",
  options: { ...studyOptions, ...searchOptions, folds: "How many folds (default: 5)" },
  switches: backtestSwitches,
} as const;

export const walkForwardLine = {
  description: "Choose parameters on one window, score them on the next, and join the out-of-sample equity",
  options: {
    ...studyOptions,
    ...searchOptions,
    train: "How long each choosing window is, such as 30d (default: three times --test)",
    test: "How long each scoring window is (default: a third of --train, or an eighth of the data)",
  },
  switches: { ...backtestSwitches, anchored: "Choose on everything since the start, not on a rolling window" },
} as const;

export const monteCarloLine = {
  description: "Backtest on many bootstrapped or generated paths, for the odds of loss, value at risk and a fan chart",
  options: {
    ...studyOptions,
    paths: "How many paths (default: 200)",
    horizon: "How long each path is (default: the data's length, up to 30d; with --generator, 7d)",
    block: "How long the pieces of history are that a path is made of (default: 1d, or a twentieth of short data)",
    generator: `Generate the paths instead, with these settings of "history generate": '{"volatility":0.8}' or '{}'`,
    drawdowns: 'The drawdowns to give the odds of (default: "5%,10%,20%,50%")',
    confidence: 'The levels for value at risk and expected shortfall (default: "95%,99%")',
  },
  switches: backtestSwitches,
} as const;

export const stressLine = {
  description: "Backtest through crises and shocks, and report drawdown and time to recover beside calm periods",
  options: {
    ...studyOptions,
    crises: "none, or some of march-2020, may-2021, terra, ftx and usdc-depeg (default: all that the data covers)",
    windows: `Your own periods, as JSON or a file: '[{"name":"merge","from":"2022-09-10","to":"2022-09-20"}]'`,
    shocks: `none, or your own: '[{"price":-0.3,"liquidity":-0.9,"gas":20,"at":"2024-01-05T12:00","for":"6h"}]' (default: five standard ones)`,
    recovery: "How long past a window's end to watch for its recovery (default: 180d)",
  },
  switches: backtestSwitches,
} as const;

export const workerLine = {
  description: "Take the runs of studies that were started with --redis, until stopped",
  options: {
    redis: "The Redis to take runs from. Keep it private: a worker runs the code that it is sent",
    workers: runnerFlags.workers,
  },
} as const;
