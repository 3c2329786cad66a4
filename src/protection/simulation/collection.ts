// How a policy ends: the borrower repays, or the vault forecloses.
import { ASSETS, BTC, ETH, STABLE } from "../assets.ts";
import type { Book } from "./book.ts";
import { cushionIsGone, type Policy } from "./policy.ts";
import type { Stage } from "./stage.ts";

export function settleAtExpiry(stage: Stage, book: Book, policy: Policy): void {
  if (policy.owed === 0) book.end(policy, "expired");
  else if (policy.willDefault) foreclose(stage, book, policy, "defaulted");
  else repay(stage, book, policy);
}

/** A borrower who means to pay does so early, once the loan would be within `max_ltv` without the vault's money. */
export function repayIfRecovered(stage: Stage, book: Book, policy: Policy): void {
  if (policy.owed === 0 || policy.willDefault) return;
  const { collateral, debt, maxLtv } = stage.lender.standing(policy.borrower.loan);
  if (debt < (collateral - policy.owed) * maxLtv) repay(stage, book, policy);
}

export function closeOutIfAtRisk(stage: Stage, book: Book, policy: Policy): void {
  const equity = stage.lender.equity(policy.borrower.loan);
  if (cushionIsGone(policy, policy.owed, equity, stage.settings.decisioning_params.close_tolerance)) {
    foreclose(stage, book, policy, "closed_out");
  }
}

function repay({ vault }: Stage, book: Book, policy: Policy): void {
  policy.borrower.wallet[STABLE] -= policy.owed;
  vault.receive(STABLE, policy.owed);
  book.end(policy, "repaid");
}

/**
 * The vault repays the lender, and takes collateral at the oracle's price for that, for what it is owed, and for the
 * penalty. The rest stays the borrower's. If that would bring in less than it costs, the vault writes the loan off.
 */
function foreclose(stage: Stage, book: Book, policy: Policy, outcome: "defaulted" | "closed_out"): void {
  const { collateral, debt } = stage.lender.standing(policy.borrower.loan);
  const taken = Math.min(collateral, (debt + policy.owed) / (1 - policy.pricing.foreclosure_penalty));
  const worthwhile = taken > debt && taken - debt > costOfUnwinding(stage, policy, taken / collateral);
  if (worthwhile) takeOver(stage, policy, taken / collateral);

  const recovered = worthwhile ? taken - debt : 0;
  policy.foreclosed = worthwhile ? taken : 0;
  policy.penalty = Math.max(0, recovered - policy.owed);
  policy.loss = Math.max(0, policy.owed - recovered);
  stage.vault.income.foreclosure_penalties += policy.penalty;
  stage.vault.income.credit_losses -= policy.loss;
  book.end(policy, outcome);
}

/** The slippage, at worst, of selling `share` of the collateral and buying back the debt at once. */
function costOfUnwinding({ market, lender }: Stage, { borrower: { loan } }: Policy, share: number): number {
  const [collateral, debt] = [lender.collateralValues(loan), lender.debtValues(loan)];
  let cost = 0;
  for (const asset of ASSETS) {
    const dollars = Math.abs(collateral[asset] * share - debt[asset]);
    cost += dollars * market.slippage(asset, dollars, "foreground");
  }
  return cost;
}

function takeOver({ lender, vault }: Stage, { borrower: { loan } }: Policy, share: number): void {
  for (const asset of ASSETS) {
    const [taken, debt] = [lender.collateralOf(loan, asset) * share, lender.debtOf(loan, asset)];
    lender.supply(loan, asset, -taken);
    vault.receive(asset, taken);
    lender.borrow(loan, asset, -debt);
    vault.pay(asset, debt);
  }
  // What the vault did not hold was a flash loan. STABLE comes last, since buying the others spends it.
  for (const asset of [BTC, ETH, STABLE] as const) {
    if (vault.holding(asset) < 0) vault.acquire(asset, -vault.holding(asset), "foreground");
  }
}
