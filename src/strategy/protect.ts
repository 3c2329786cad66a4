import { z } from "zod";
import type { Intent, Position, Stops } from "../protocols/protocol.ts";

export const PROTECT = "protect";

export const stopsSchema = z.strictObject({
  stopLoss: z.number().positive().optional(),
  takeProfit: z.number().positive().optional(),
  trailingStop: z.number().gt(0).lt(1).optional(),
  slippage: z.number().min(0).max(1).optional(),
});

/**
 * Sets the triggers that close a position between decisions, in place of any that it had. Given an intent, they apply
 * to the position that it opens or changes, from the moment that it executes.
 */
export function protect(target: Position | Intent, stops: Stops): Intent {
  if (!("holdings" in target)) return { ...target, stops };
  const intent = { protocol: target.protocol, type: PROTECT, position: target.id, stops };
  return intent;
}
