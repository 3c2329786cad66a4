import { z } from "zod";
import type { WholeTokens } from "../../math/units.ts";
import type { Intent } from "../protocol.ts";

export const PERPETUAL = "perpetual";

/** Margin as a multiple, or as an amount of the quote token. */
export type Backing = { readonly leverage: number } | { readonly margin: WholeTokens };

export function marketSymbol(symbols: readonly string[]): z.ZodType<string> {
  return z.enum(symbols, { error: ({ input }) => `--perpetual has ${symbols.join(", ")}, and no ${String(input)}` });
}

export function intentSchema(symbols: readonly string[]) {
  const token = marketSymbol(symbols);
  const amount = z.union([z.string(), z.number()], "expected a finite amount in whole tokens");
  const leverage = z.number().positive();
  return z.discriminatedUnion("type", [
    z
      .object({
        type: z.enum(["long", "short"]),
        token,
        size: amount,
        leverage: leverage.optional(),
        margin: amount.optional(),
      })
      .refine((order) => (order.leverage === undefined) !== (order.margin === undefined), "give leverage or margin"),
    z.object({ type: z.literal("resize"), token, size: amount, leverage }),
    z.object({ type: z.enum(["addMargin", "removeMargin"]), token, amount }),
    z.object({ type: z.literal("close"), token }),
  ]);
}

export type PerpetualIntent = Intent & z.output<ReturnType<typeof intentSchema>>;

/** Buys `size` tokens' worth of the perpetual, and adds margin for them. */
export function long(token: string, size: WholeTokens, backing: Backing): PerpetualIntent {
  return { protocol: PERPETUAL, type: "long", token, size, ...backing };
}

/** Sells `size` tokens' worth of the perpetual, and adds margin for them. */
export function short(token: string, size: WholeTokens, backing: Backing): PerpetualIntent {
  return { protocol: PERPETUAL, type: "short", token, size, ...backing };
}

/**
 * Trades to a position of `size`, negative for a short, and moves margin in or out to stand at `leverage`.
 * If the wallet holds too little for that, it adds what there is.
 */
export function resize(token: string, size: WholeTokens, { leverage }: { readonly leverage: number }): PerpetualIntent {
  return { protocol: PERPETUAL, type: "resize", token, size, leverage };
}

export function addMargin(token: string, amount: WholeTokens): PerpetualIntent {
  return { protocol: PERPETUAL, type: "addMargin", token, amount };
}

export function removeMargin(token: string, amount: WholeTokens): PerpetualIntent {
  return { protocol: PERPETUAL, type: "removeMargin", token, amount };
}

/** Closes the position, and returns its margin and profit to the wallet. */
export function close(token: string): PerpetualIntent {
  return { protocol: PERPETUAL, type: "close", token };
}
