import { createHash } from "node:crypto";
import { z } from "zod";
import { UserError } from "../../errors.ts";
import { toCompactJson } from "../../files/json.ts";
import type { LendingHistory, ReserveUpdate } from "../../history/lending/market-file.ts";
import { warningsAbout, withRisk } from "../../history/lending/risk.ts";
import { readLendingHistory } from "../../history/lending/store.ts";
import { listFeed } from "../list-feed.ts";
import type { ProtocolSetup } from "../protocol.ts";
import { AAVE_V3 } from "./actions.ts";
import { AaveModel } from "./model.ts";

export const aaveSettings = { lending: z.string().optional(), risk: z.unknown().optional() };

export function aaveSetupFrom({
  lending,
  risk,
}: z.output<z.ZodObject<typeof aaveSettings>>): ProtocolSetup<ReserveUpdate> | undefined {
  if (lending === undefined && risk !== undefined)
    throw new UserError("--risk changes an Aave market, so it needs --lending.");
  if (lending === undefined) return undefined;
  const { market, updates } = readLendingHistory(lending);
  return aaveSetup({ market: withRisk(market, risk), updates });
}

export function aaveSetup(history: LendingHistory): ProtocolSetup<ReserveUpdate> {
  const { market, updates } = history;
  const hash = createHash("sha256").update(toCompactJson(market));
  for (const update of updates) hash.update(`${Object.values(update).join()}\n`);
  return {
    id: AAVE_V3,
    tokens: market.reserves.map(({ symbol, decimals, address }) => ({ symbol, decimals, address })),
    coverage: market.reserves.map(({ symbol, from, to }) => ({ source: `Aave's ${symbol} rates`, from, to })),
    contentHash: hash.digest("hex"),
    warnings: warningsAbout(market),
    feeds: (time) => [listFeed(updates, time)],
    model: (start) => new AaveModel(history, start),
    // Loaded only now, so that a run on the model never pays for viem.
    chain: async (chain, start) => (await import("./simulation.ts")).AaveSimulation.start(history, chain, start),
  };
}
