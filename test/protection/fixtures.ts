import { parse } from "yaml";
import { settingsSchema } from "../../src/protection/inputs/settings.ts";
import { summarize } from "../../src/protection/outputs/scenario-summary.ts";
import { runScenario } from "../../src/protection/scenario.ts";
import { standardDecision } from "../../src/protection/simulation/approval.ts";
import { drawPopulation } from "../../src/protection/simulation/population.ts";
import { settingsTemplate } from "../../src/protection/starter/template.ts";
import { mapColumns, RATE_COLUMNS, SLIPPAGE_COLUMNS } from "../../src/protection/trajectory.ts";

const TEMPLATE = parse(
  settingsTemplate({
    id: "test",
    date: "2024-01-01",
    description: "A test",
    drawing: {
      num_trajectories: 4,
      pattern_num_hours: 24,
      initial_prices: { btc: 30_000, eth: 2000 },
      horizon: 10,
      bullishness: 0.5,
    },
  }),
);

/** The starter experiment as a document, with changes by dotted key. `undefined` removes a key. */
export function documentWith(changes = {}) {
  const document = structuredClone(TEMPLATE);
  for (const [path, value] of Object.entries(changes)) {
    const keys = path.split(".");
    const last = keys.pop();
    const parent = keys.reduce((node, key) => node[key], document);
    if (value === undefined) delete parent[last];
    else parent[last] = structuredClone(value);
  }
  return document;
}

export function settingsWith(changes) {
  return settingsSchema.parse(documentWith(changes));
}

/** Shares are in the order stable, BTC, ETH. */
export function profile(supply, borrow, weight = 1) {
  return { number: 1, supply, borrow, weight };
}

export const ETH_FOR_STABLE = profile([0, 0, 1], [1, 0, 0]);

export const MIXED_PROFILES = [
  profile([0, 0, 1], [1, 0, 0], 4),
  profile([0, 1, 0], [1, 0, 0], 3),
  profile([0, 0.4, 0.6], [1, 0, 0]),
  profile([0, 0, 1], [0.7, 0.3, 0]),
  profile([0.3, 0.7, 0], [0, 0, 1]),
  profile([1, 0, 0], [0, 0.5, 0.5]),
];

/** A trajectory from functions of the hour, or constants. Rates are 0 and slippage is 1% unless given. */
export function trajectory(hours, columns) {
  const all = {
    btc: 30_000,
    ...mapColumns(SLIPPAGE_COLUMNS, () => 0.01),
    ...mapColumns(RATE_COLUMNS, () => 0),
    ...columns,
  };
  const series = (value) => Float64Array.from({ length: hours + 1 }, (_, hour) => (value.call ? value(hour) : value));
  return { start: 1_704_067_200, columns: mapColumns(Object.keys(all), (name) => series(all[name])) };
}

/** A price that changes at the hours given, and stays until the next. */
export function stepped(levels) {
  return (hour) => Object.entries(levels).findLast(([from]) => Number(from) <= hour)[1];
}

/** Forty days of swings, sudden falls and one sudden rise. Slippage differs by size, and every rate is above 0. */
export const STORM = (() => {
  const jumps = stepped({ 0: 1, 90: 0.93, 150: 0.86, 300: 1.05, 420: 0.95, 520: 0.8, 640: 0.74, 900: 0.5 });
  const swing = (hour, phase) => 1 + 0.08 * Math.sin(hour / 30 + phase) + 0.025 * Math.sin(hour / 3 + phase);
  const slippage = mapColumns(SLIPPAGE_COLUMNS, (name) => 0.002 * (1 + (SLIPPAGE_COLUMNS.indexOf(name) % 4)));
  return trajectory(960, {
    btc: (hour) => 30_000 * swing(hour, 2) * jumps(hour),
    eth: (hour) => 2000 * swing(hour, 2.6) * jumps(hour),
    ...slippage,
    ...mapColumns(RATE_COLUMNS, (name) => (name.includes("borrow") ? 0.08 : 0.04)),
  });
})();

/** A small, busy population in which policies end in every way. */
export const BUSY = {
  "population_params.size": 120,
  user_traffic_params: [30, 90],
  "behavior_params.buy_policy": [
    { prct: 50, delta_range: [0, 0.1], condition: "current_ltv > (max_ltv - delta)" },
    { prct: 50, delta_range: [0.1, 0.3], condition: "current_ltv > max_ltv - delta" },
  ],
  "behavior_params.new_policy_bottom_proba": 0.5,
  "behavior_params.new_policy_top_proba": 0.9,
  "behavior_params.default_rates_stress_factor": 4,
  "behavior_params.reborrow_proba": 0.5,
  "decisioning_params.policy_duration": 5,
  "decisioning_params.daily_limit": 3_000_000,
};

/** One borrower with $100,000 of collateral at an LTV of 0.75, who visits at the start of each day and always buys. */
export const LONE_BORROWER = {
  population_params: { size: 1, cohorts: { S: 0, M: 100, L: 0, W: 0 } },
  user_traffic_params: 1,
  "behavior_params.supply_sizes.M": 100_000,
  "behavior_params.ltvs": { STABLE: 0.7, WBTC: 0.7, WETH: 0.75 },
  "behavior_params.buy_policy": [{ prct: 100, delta_range: [0, 0], condition: "day == 0" }],
  "behavior_params.new_policy_bottom_proba": 1,
  "behavior_params.new_policy_top_proba": 1,
  "behavior_params.useclaim_proba": 1,
  "behavior_params.reborrow_proba": 0,
  "behavior_params.default_rates_stress_factor": 0,
  "vault_params.initial_capital": { stable: 200_000, btc: 0, eth: 0 },
  "decisioning_params.policy_duration": 10,
};

export function scenarioWith(changes, path, profiles = MIXED_PROFILES) {
  const settings = settingsWith(changes);
  return { number: 1, settings, people: drawPopulation(settings, profiles), trajectory: path };
}

export function simulate(changes, path, profiles = MIXED_PROFILES) {
  const scenario = scenarioWith(changes, path, profiles);
  const run = runScenario(scenario, standardDecision(scenario.settings.decisioning_params));
  return { ...run, summary: summarize(run), policies: run.insurer.book.all };
}
