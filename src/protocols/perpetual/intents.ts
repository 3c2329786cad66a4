import { z } from "zod";
import { type Amount, amountSchema } from "../amount.ts";

export const PERPETUAL = "perpetual";

/** Margin as a multiple, or as an amount of the quote token. */
export type Backing = { readonly leverage: number } | { readonly margin: Amount };

export function marketSymbol(symbols: readonly string[]): z.ZodType<string> {
  return z.enum(symbols, { error: ({ input }) => `--perpetual has ${symbols.join(", ")}, and no ${String(input)}` });
}

export function intentSchema(symbols: readonly string[]) {
  const base = z.strictObject({ protocol: z.string(), token: marketSymbol(symbols) });
  const signed = z.union([z.number(), z.bigint(), z.string().regex(/^-?\d*\.?\d+$/)], "expected an amount");
  const leverage = z.number().min(0.001);
  return z.discriminatedUnion("type", [
    base
      .extend({
        type: z.enum(["long", "short"]),
        size: amountSchema,
        leverage: leverage.optional(),
        margin: amountSchema.optional(),
      })
      .refine(
        (order) => (order.leverage === undefined) !== (order.margin === undefined),
        "give one of leverage and margin",
      ),
    base.extend({ type: z.literal("resize"), size: signed, leverage }),
    base.extend({ type: z.enum(["addMargin", "removeMargin"]), amount: amountSchema }),
    base.extend({ type: z.literal("close") }),
  ]);
}

export type PerpetualIntent = z.output<ReturnType<typeof intentSchema>>;

/** Buys `size` tokens' worth of the perpetual, and adds margin for them. */
export function long(token: string, size: Amount, backing: Backing): PerpetualIntent {
  return { protocol: PERPETUAL, type: "long", token, size, ...backing };
}

/** Sells `size` tokens' worth of the perpetual, and adds margin for them. */
export function short(token: string, size: Amount, backing: Backing): PerpetualIntent {
  return { protocol: PERPETUAL, type: "short", token, size, ...backing };
}

/**
 * Trades to a position of `size`, negative for a short, and moves margin in or out to stand at `leverage`.
 * If the wallet holds too little for that, it adds what there is.
 */
export function resize(token: string, size: Amount, { leverage }: { readonly leverage: number }): PerpetualIntent {
  return { protocol: PERPETUAL, type: "resize", token, size, leverage };
}

export function addMargin(token: string, amount: Amount): PerpetualIntent {
  return { protocol: PERPETUAL, type: "addMargin", token, amount };
}

export function removeMargin(token: string, amount: Amount): PerpetualIntent {
  return { protocol: PERPETUAL, type: "removeMargin", token, amount };
}

/** Closes the position, and returns its margin and profit to the wallet. */
export function close(token: string): PerpetualIntent {
  return { protocol: PERPETUAL, type: "close", token };
}
