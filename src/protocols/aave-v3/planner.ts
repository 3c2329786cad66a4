import { UserError } from "../../errors.ts";
import { MAX_UINT128, min } from "../../math/integers.ts";
import { formatUnits, toUnits, type WholeTokens } from "../../math/units.ts";
import type { Amounts, Token } from "../../tokens.ts";
import { validate } from "../../validate.ts";
import { type Intent, type Plan, Refusal } from "../protocol.ts";
import { AAVE_V3, type AaveAction, type Transfer, walletChange } from "./actions.ts";
import { intentSchema } from "./intents.ts";
import type { AaveAccount } from "./views.ts";

export type Planner = (intent: Intent, wallet: Amounts, account: AaveAccount | undefined) => Plan<AaveAction>;

const NOTHING_TO_DO: Plan<AaveAction> = { action: { type: "noop" }, spends: {}, expects: {} };

/** Live, a debt grows while its repayment waits to be mined. This covers an hour at a rate of 87%. */
function withInterestMargin(debt: bigint): bigint {
  return debt + debt / 10_000n + 1n;
}

export function planner(tokens: readonly Token[]): Planner {
  const schema = intentSchema(tokens.map(({ symbol }) => symbol));
  return (intent, wallet, account) => {
    const wish = validate(schema, intent, (path) => `${AAVE_V3} ${intent.type} intent: ${path}`);
    if (!("amount" in wish)) return { action: wish, spends: {}, expects: {} };

    const token = tokens.find(({ symbol }) => symbol === wish.token) as Token;
    const held = wallet[token.symbol] ?? 0n;
    switch (wish.type) {
      case "supply":
        return planTransfer("supply", token, wish.amount === "all" ? held : unitsOf(wish.amount, token), held);
      case "borrow":
        return planTransfer("borrow", token, unitsOf(wish.amount, token), held);
      case "withdraw":
        return planWithdrawal(token, wish.amount, account?.supplied[token.symbol] ?? 0n);
      case "repay":
        return planRepayment(token, wish.amount, account?.debts[token.symbol] ?? 0n, held);
    }
  };
}

function unitsOf(amount: WholeTokens, { symbol, decimals }: Token): bigint {
  const units = toUnits(amount, decimals);
  if (units < 0n || units > MAX_UINT128) throw new UserError(`Aave cannot move ${amount} ${symbol}.`);
  return units;
}

function planTransfer(type: Transfer["type"], token: Token, amount: bigint, held: bigint): Plan<AaveAction> {
  if (amount === 0n) return NOTHING_TO_DO;
  const expects = walletChange({ type, token: token.symbol }, amount);
  const pays = (expects[token.symbol] ?? 0n) < 0n;
  if (pays && amount > held) {
    const [needed, has] = [amount, held].map((units) => formatUnits(units, token.decimals));
    throw new Refusal(`Cannot ${type} ${needed} ${token.symbol}: the wallet holds ${has}.`);
  }
  return { action: { type, token: token.symbol, amount }, spends: pays ? { [token.symbol]: amount } : {}, expects };
}

function planWithdrawal(token: Token, amount: WholeTokens, deposit: bigint): Plan<AaveAction> {
  if (amount !== "all") return planTransfer("withdraw", token, unitsOf(amount, token), 0n);
  if (deposit === 0n) return NOTHING_TO_DO;
  return {
    action: { type: "withdraw", token: token.symbol, amount },
    spends: {},
    expects: { [token.symbol]: deposit },
  };
}

function planRepayment(token: Token, asked: WholeTokens, debt: bigint, held: bigint): Plan<AaveAction> {
  const limit = asked === "all" ? debt : asked === "available" ? held : unitsOf(asked, token);
  const plan = planTransfer("repay", token, min(limit, debt), held);
  if (debt === 0n || limit < debt) return plan;
  // An amount a little above the debt clears it, interest to the last second included. Aave takes only what is owed.
  const amount = min(withInterestMargin(debt), asked === "all" ? held : min(limit, held));
  return { ...plan, action: { type: "repay", token: token.symbol, amount }, spends: { [token.symbol]: amount } };
}
