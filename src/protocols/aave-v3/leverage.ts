// A leveraged long or short, built from loans and swaps: borrow, swap into the collateral, deposit, and again.
import { z } from "zod";
import { UserError } from "../../errors.ts";
import { validate } from "../../validate.ts";
import { slippageSchema } from "../amount.ts";
import type { Intent } from "../protocol.ts";
import { reserveSymbol } from "./actions.ts";
import { borrow, setEMode, supply } from "./intents.ts";
import { SWAP_COST, swapInOrder, type Valuation } from "./unwind.ts";
import { type AaveMarket, termsIn } from "./views.ts";

export interface Leverage {
  readonly token: string;
  /** Whole quote tokens, taken from the wallet. */
  readonly capital: number;
  /** The position's size over its capital. */
  readonly leverage: number;
  /** An e-mode category to enter first, for its higher LTV. */
  readonly eMode?: number;
  /** For each swap. 0.005 by default. */
  readonly slippage?: number;
}

const MAX_ROUNDS = 20;
/** Of what the LTV allows. The rest is room for prices to move before the loan is mined. */
const BORROWED_SHARE = 0.98;

export function leverageIntents(
  direction: "long" | "short",
  options: Leverage,
  market: AaveMarket,
  { prices, quote }: Pick<Valuation, "prices" | "quote">,
): Intent[] {
  const { token, capital, leverage, eMode, slippage } = check(direction, options, market, quote);
  const [collateral, debt] = direction === "long" ? [token, quote] : [quote, token];
  const amount = (symbol: string, value: number) => value / (prices[symbol] as number);
  const convert = (from: string, value: number) => [
    swapInOrder({ from, to: collateral, amountIn: amount(from, value), slippage }),
    supply(collateral, { atMost: amount(collateral, value) }),
  ];
  const ltv = ltvOf(collateral, market, eMode) * BORROWED_SHARE;
  const kept = 1 - slippage - SWAP_COST;

  const intents: Intent[] = eMode === undefined ? [] : [setEMode(eMode)];
  intents.push(...(direction === "long" ? convert(quote, capital) : [supply(quote, capital)]));
  let room = capital * ltv * (direction === "long" ? kept : 1);
  let left = capital * (direction === "long" ? leverage - 1 : leverage);
  for (let round = 0; left > 0; round++) {
    if (round === MAX_ROUNDS) {
      const most = Math.floor((leverage - left / capital) * 100) / 100;
      throw new UserError(`aave.${direction}: the LTV of ${collateral} allows a leverage of ${most}, not ${leverage}.`);
    }
    const loan = Math.min(left, room);
    intents.push(borrow(debt, amount(debt, loan)), ...convert(debt, loan));
    left -= loan;
    room = loan * kept * ltv;
  }
  return intents;
}

function check(direction: "long" | "short", options: Leverage, { reserves }: AaveMarket, quote: string) {
  if (!(quote in reserves)) throw new UserError(`aave.${direction} needs the quote token, ${quote}, to be on Aave.`);
  const schema = z.strictObject({
    token: reserveSymbol(Object.keys(reserves)).refine((token) => token !== quote, "cannot be the quote token"),
    capital: z.number().positive(),
    leverage: direction === "long" ? z.number().min(1) : z.number().positive(),
    eMode: z.int().min(1).optional(),
    slippage: slippageSchema.refine((slippage) => slippage < 0.5, "must be below 0.5"),
  });
  return validate(schema, options, (path) => `aave.${direction}'s ${path}`);
}

/** What can be borrowed against a token, as a fraction of its value. Throws if nothing can. */
export function ltvOf(symbol: string, { reserves, eModes }: AaveMarket, category?: number): number {
  const reserve = reserves[symbol];
  if (reserve === undefined)
    throw new UserError(`The Aave market has ${Object.keys(reserves).join(", ")}, and no ${symbol}.`);
  if (reserve.ltv === 0) {
    throw new UserError(
      `Nothing can be borrowed against ${symbol}: its LTV on Aave is 0. ` +
        `To backtest with another, add --risk '{"${symbol}": {"ltv": ${Math.max(0, Math.round((reserve.liquidationThreshold - 0.03) * 100) / 100)}}}'.`,
    );
  }
  return termsIn(
    eModes.find(({ id }) => id === category),
    symbol,
    reserve,
  ).ltv;
}
