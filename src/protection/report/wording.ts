// What the page and the terminal both say.
import { formatNumber } from "../../report/format.ts";
import type { Figure } from "../../report/kit/index.ts";
import type { TailRisk } from "../../research/distribution.ts";
import type { ExperimentSummary } from "../outputs/aggregate.ts";
import type { Income } from "../simulation/vault.ts";

export const INCOME_LABELS: Readonly<Record<keyof Income, string>> = {
  open_fees: "Opening fees",
  claim_fees: "Claim fees",
  interest: "Interest",
  foreclosure_penalties: "Foreclosure penalties",
  yield: "Money-market yield",
  credit_losses: "Credit losses",
  foreground_slippage: "Foreground slippage",
  background_slippage: "Background slippage",
  price_moves: "Price moves",
};

export function dollars(amount: number): string {
  return formatNumber(amount, "count").replace(/^−?/, (sign) => `${sign}$`);
}

export function percent(fraction: number | null): string {
  return formatNumber(fraction, "percent").replace(".00%", "%");
}

export function gain(fraction: number): string {
  return formatNumber(fraction, "percentChange");
}

/** A mean of counts, which keeps its fraction while that matters. */
export function meanCount(value: number): string {
  return formatNumber(value, Number.isInteger(value) || Math.abs(value) >= 100 ? "count" : "ratio");
}

/** Whether "against holding" means anything: a vault of STABLE alone has only one return. */
export function holdsTokens({ settings }: ExperimentSummary): boolean {
  const { btc, eth } = settings.vault_params.initial_capital;
  return btc > 0 || eth > 0;
}

export function headlines(summary: ExperimentSummary): Figure[] {
  const { excess_return: returns, ruin, capital_use, unmet_claims, borrowers, scenarios } = summary;
  const isMany = scenarios > 1;
  const [tail] = returns.tails as [TailRisk];
  const against = holdsTokens(summary) ? " against holding" : "";
  const range = `${gain(returns.percentiles.p5)} to ${gain(returns.percentiles.p95)} in 90% of scenarios`;
  const unmetIn =
    unmet_claims.scenarios === 0
      ? "in any scenario"
      : `on average; ${unmet_claims.scenarios} of ${scenarios} scenarios have some`;
  const risk: Figure[] = [
    {
      label: "Chance of ruin",
      value: percent(ruin.probability),
      note: `95% interval: ${ruin.interval.map(percent).join(" to ")}`,
      tone: ruin.scenarios > 0 ? "bad" : undefined,
    },
    {
      label: "Value at risk, 95%",
      value: percent(tail.valueAtRisk),
      note:
        tail.valueAtRisk < 0
          ? "below 0: even that scenario gains"
          : `expected shortfall ${percent(tail.expectedShortfall)}`,
    },
  ];
  const path: Figure[] = [
    { label: "Ruined", value: ruin.scenarios > 0 ? "Yes" : "No", tone: ruin.scenarios > 0 ? "bad" : undefined },
    { label: "Deepest drawdown", value: percent(summary.max_drawdown.max) },
  ];
  return [
    {
      label: `${isMany ? "Mean return" : "Return"}${against}`,
      value: gain(returns.mean),
      note: isMany ? range : `${gain(summary.return.mean)} in dollars, on ${dollars(summary.initial_value)}`,
      tone: returns.mean < 0 ? "bad" : "good",
    },
    ...(isMany ? risk : path),
    {
      label: "Peak capital use",
      value: percent(capital_use.peak.max),
      note: `${percent(capital_use.mean)} on average`,
    },
    {
      label: "Unmet claims",
      value: meanCount(unmet_claims.count.mean),
      note: isMany ? unmetIn : `${dollars(unmet_claims.amount.mean)} short`,
      tone: unmet_claims.scenarios > 0 ? "bad" : undefined,
    },
    {
      label: "Liquidations spared",
      value: meanCount(borrowers.liquidations_spared),
      note: `of ${meanCount(borrowers.liquidations_unprotected)}${isMany ? " on average" : ""}, and ${dollars(borrowers.losses_spared)} of penalties`,
    },
  ];
}
