import { createHash } from "node:crypto";
import { UserError } from "../../errors.ts";
import { isSameAsset, knownToken } from "../../history/known-tokens.ts";
import type { PriceSeries } from "../../history/price-series.ts";
import type { Token } from "../../tokens.ts";
import type { Feed, ProtocolSetup } from "../protocol.ts";
import { SPOT, SpotModel } from "./model.ts";
import type { SpotSettings } from "./settings.ts";

/** One token's prices in the run's quote token. */
interface Column {
  readonly symbol: string;
  readonly source: string;
  readonly times: readonly number[];
  readonly prices: readonly number[];
}

/** An asset with only a price has no units of its own, so it is counted in these. */
const NOTIONAL_DECIMALS = 18;

/**
 * Price series, and a market that swaps at their prices.
 * @param known The tokens of the run's other protocols.
 * @param pooled The symbols that the run's pools trade.
 */
export function spotSetup(
  series: readonly (PriceSeries & { readonly name: string })[],
  { quote, known, pooled }: { quote: string; known: readonly Token[]; pooled: readonly string[] },
  settings: SpotSettings,
): ProtocolSetup {
  const columns = series.flatMap((each) => columnsOf(each, quote, known));
  const symbols = [...new Set([quote, ...columns.map(({ symbol }) => symbol)])];
  const costs = [settings.spotFee, settings.spotSlippage].map((model) =>
    typeof model === "function" ? String(model) : "",
  );
  const content = JSON.stringify([columns.map(({ source: _source, ...rest }) => rest), costs]);
  return {
    id: SPOT,
    tokens: symbols.map(
      (symbol) =>
        known.find((token) => token.symbol === symbol) ?? {
          symbol,
          decimals: knownToken(1, symbol)?.decimals ?? NOTIONAL_DECIMALS,
        },
    ),
    coverage: columns.map(({ source, times }) => ({ source, from: times[0] as number, to: times.at(-1) as number })),
    contentHash: createHash("sha256").update(content).digest("hex"),
    feeds: (time) => columns.map((column) => feedOf(column, quote, time)),
    model: (start) => new SpotModel(start, settings, new Set(pooled)),
  };
}

/** A series is taken to be in the quote token, unless it has a column for that token too. */
function columnsOf(series: PriceSeries & { name: string }, quote: string, known: readonly Token[]): Column[] {
  const symbolOf = (name: string): string =>
    [quote, ...known.map(({ symbol }) => symbol)].find(
      (symbol) => !(symbol in series.prices) && isSameAsset(symbol, name),
    ) ?? name;
  const named = Object.entries(series.prices).map(([name, prices]) => ({ symbol: symbolOf(name), prices }));
  const unit = named.find(({ symbol }) => symbol === quote)?.prices;
  const columns = named
    .filter(({ symbol }) => symbol !== quote)
    .map(({ symbol, prices: given }) => {
      const prices = given.map((price, index) => price / (unit?.[index] ?? 1));
      const first = prices.findIndex((price) => price > 0);
      if (first === -1) throw new UserError(`${series.name} has no price for ${symbol}.`);
      const source = `${series.name} (${symbol})`;
      return { symbol, source, times: series.times.slice(first), prices: prices.slice(first) };
    });
  if (columns.length > 0) return columns;
  throw new UserError(`${series.name} prices only ${quote}, which is the quote. Name its currency with --quote.`);
}

function feedOf({ symbol, times, prices }: Column, quote: string, time: number): Feed {
  let index = Math.max(
    0,
    times.findLastIndex((each) => each <= time),
  );
  return {
    get nextTime() {
      return times[index + 1] ?? Number.POSITIVE_INFINITY;
    },
    next: () => ++index,
    mark: { base: symbol, quote, price: () => prices[index] as number },
  };
}
