// Turns an intent into the one action that a perpetual has: trade a size, and move margin.
import { z } from "zod";
import { UserError } from "../../errors.ts";
import { abs, divUp, MAX_UINT128, min } from "../../math/integers.ts";
import { toUnits, type WholeTokens } from "../../math/units.ts";
import type { Token } from "../../tokens.ts";
import { marketSymbol, type PerpetualIntent } from "./intents.ts";
import { type Exposure, equityOf, fill, type Quote, valueAt } from "./margin.ts";

export interface Order {
  /** Positive buys, and negative sells. */
  readonly size: bigint;
  /** From the wallet. Negative takes margin out. */
  readonly margin: bigint;
}

export type PerpetualAction = { readonly type: "noop" } | ({ readonly type: "trade"; readonly token: string } & Order);

export function actionSchema(symbols: readonly string[]): z.ZodType<PerpetualAction> {
  const units = z.bigint().min(-MAX_UINT128).max(MAX_UINT128);
  return z.discriminatedUnion("type", [
    z.strictObject({ type: z.literal("noop") }),
    z.strictObject({ type: z.literal("trade"), token: marketSymbol(symbols), size: units, margin: units }),
  ]);
}

/** @param held The wallet's balance of the quote token. */
export function orderFor(intent: PerpetualIntent, exposure: Exposure, at: Quote, held: bigint): Order {
  switch (intent.type) {
    case "long":
    case "short": {
      const size = unsigned(intent.size, at.base);
      const margin = intent.leverage ? marginAt(at, size, intent.leverage) : unsigned(intent.margin ?? 0, at.quote);
      return { size: intent.type === "long" ? size : -size, margin };
    }
    case "resize": {
      const target = toUnits(intent.size, at.base.decimals);
      const size = target - exposure.size;
      const traded = fill(exposure, at, size, 0n);
      const wanted = marginAt(at, target, intent.leverage) - equityOf(traded.exposure, at);
      return { size, margin: min(wanted, held - traded.fee) };
    }
    case "addMargin":
      return { size: 0n, margin: unsigned(intent.amount, at.quote) };
    case "removeMargin":
      return { size: 0n, margin: -unsigned(intent.amount, at.quote) };
    case "close":
      return { size: -exposure.size, margin: 0n };
  }
}

/** Rounds up, so that the highest leverage meets the initial margin. */
function marginAt(at: Quote, size: bigint, leverage: number): bigint {
  const multiple = toUnits(leverage, 18);
  if (multiple === 0n) throw new UserError(`A leverage of ${leverage} is too small.`);
  return divUp(abs(valueAt(at, size)) * 10n ** 18n, multiple);
}

function unsigned(amount: WholeTokens, { symbol, decimals }: Token): bigint {
  const units = toUnits(amount, decimals);
  if (units < 0n) throw new UserError(`A perpetual's size or margin cannot be negative: ${amount} ${symbol}.`);
  return units;
}
