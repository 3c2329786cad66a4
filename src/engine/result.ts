import { createHash } from "node:crypto";
import { toCompactJson } from "../files/json.ts";
import type { Fidelity } from "../history/pool-file.ts";
import { type PositionRecord, positionRecords } from "../ledger/liquidity-positions.ts";
import type { Trade } from "../ledger/trade.ts";
import { type Metrics, metricsOf } from "../metrics/metrics.ts";
import { describePool, UNISWAP_V3 } from "../protocols/uniswap-v3/pools.ts";
import type { UniswapPosition } from "../protocols/uniswap-v3/views.ts";
import type { Token } from "../tokens.ts";
import { formatCapital } from "./capital.ts";
import type { Inputs } from "./inputs.ts";
import type { EquityPoint } from "./recorder.ts";
import type { Finished } from "./run.ts";
import type { Scope } from "./scope.ts";
import type { Settings, SettingsInput } from "./settings.ts";
import type { EngineName } from "./venue.ts";

export const RESULT_FORMAT = 1;

/** As it is in a file: each bigint is a decimal string. */
export type AsJson<T> = T extends bigint ? string : T extends object ? { [Key in keyof T]: AsJson<T[Key]> } : T;

/** What `result.json` holds. The same inputs always give the same result. */
export interface BacktestResult {
  readonly format: typeof RESULT_FORMAT;
  /** SHA-256 over the settings, the strategy's source and the data's content. Paths do not count. */
  readonly configHash: string;
  /** With every default filled in. They can be given to `backtest` again. */
  readonly settings: SettingsInput;
  readonly engine: EngineName;
  /** That of the least faithful history. A run on price series alone counts as `bars`. */
  readonly fidelity: Fidelity;
  readonly warnings: readonly string[];
  /** With `--engine both`. A run whose engines differ has no result. */
  readonly proof?: { readonly matched: true; readonly comparisons: number };
  readonly quote: string;
  readonly tokens: readonly Token[];
  /** The final wallet, in smallest units. */
  readonly balances: Readonly<Record<string, string>>;
  readonly positions: readonly AsJson<PositionRecord>[];
  readonly trades: readonly AsJson<Trade>[];
  /** Trades that were still waiting for their block when the run ended, and were executed then. */
  readonly executedAtEnd: number;
  readonly equity: readonly EquityPoint[];
  readonly metrics: Metrics;
}

const FIDELITIES: readonly Fidelity[] = ["synthetic", "bars", "inferred", "exact"];

export function resultOf(
  settings: Settings,
  inputs: Inputs,
  scope: Scope,
  { venue, accounts }: Finished,
): BacktestResult {
  const { member, account, end } = accounts[0] as Finished["accounts"][number];
  const { tokens, quote } = scope;
  const { equity, trades } = account.recorder;
  const pools = inputs.histories.map(({ pool }) => describePool(pool, quote));
  const open = (end.protocols[UNISWAP_V3]?.positions ?? []) as readonly UniswapPosition[];
  const filledIn = { ...settings, params: member.params, capital: formatCapital(scope.capital, tokens), quote };
  const { history: _history, prices: _prices, strategy: _strategy, ...hashed } = filledIn;
  const contents = [member.loaded.hash, ...scope.setups.map(({ contentHash }) => contentHash)];
  return {
    format: RESULT_FORMAT,
    configHash: createHash("sha256")
      .update(toCompactJson([hashed, contents]))
      .digest("hex"),
    settings: asJson(filledIn) as SettingsInput,
    engine: settings.engine,
    fidelity: FIDELITIES.find((each) => inputs.histories.some(({ fidelity }) => fidelity === each)) ?? "bars",
    warnings: scope.setups.flatMap((setup) => setup.warnings ?? []),
    ...(venue.proof && { proof: { matched: true, comparisons: venue.proof.comparisons } }),
    quote,
    tokens,
    balances: Object.fromEntries(tokens.map(({ symbol }) => [symbol, String(end.balances[symbol] ?? 0n)])),
    positions: asJson(positionRecords(pools, trades, open)),
    trades: asJson(trades),
    executedAtEnd: account.executedAtEnd,
    equity,
    metrics: metricsOf(equity),
  };
}

function asJson<T>(value: T): AsJson<T> {
  return JSON.parse(toCompactJson(value));
}
