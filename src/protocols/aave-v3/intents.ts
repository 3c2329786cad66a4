import { z } from "zod";
import type { WholeTokens } from "../../math/units.ts";
import type { Intent } from "../protocol.ts";
import { AAVE_V3, reserveSymbol } from "./actions.ts";

export function intentSchema(symbols: readonly string[]) {
  const token = reserveSymbol(symbols);
  const amount = z.union([z.string(), z.number()], "expected a finite amount in whole tokens");
  return z.discriminatedUnion("type", [
    z.object({ type: z.enum(["supply", "withdraw", "borrow", "repay"]), token, amount }),
    z.object({ type: z.literal("setCollateral"), token, enabled: z.boolean() }),
    z.object({ type: z.literal("setEMode"), category: z.int().min(0).max(255) }),
  ]);
}

export type AaveIntent = Intent & z.output<ReturnType<typeof intentSchema>>;

/** Deposits an amount, or with "all" the wallet's whole balance. A first deposit becomes collateral if it can. */
export function supply(token: string, amount: WholeTokens): AaveIntent {
  return { protocol: AAVE_V3, type: "supply", token, amount };
}

/** Takes out an amount, or with "all" the whole deposit and its interest. */
export function withdraw(token: string, amount: WholeTokens): AaveIntent {
  return { protocol: AAVE_V3, type: "withdraw", token, amount };
}

/** Borrows at the variable rate. */
export function borrow(token: string, amount: WholeTokens): AaveIntent {
  return { protocol: AAVE_V3, type: "borrow", token, amount };
}

/** Repays up to an amount, with "all" the whole debt, or with "available" as much of it as the wallet holds. */
export function repay(token: string, amount: WholeTokens): AaveIntent {
  return { protocol: AAVE_V3, type: "repay", token, amount };
}

export function setCollateral(token: string, enabled: boolean): AaveIntent {
  return { protocol: AAVE_V3, type: "setCollateral", token, enabled };
}

/** Enters an e-mode category, or leaves it with 0. */
export function setEMode(category: number): AaveIntent {
  return { protocol: AAVE_V3, type: "setEMode", category };
}
