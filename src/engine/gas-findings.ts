// What a run lacks for pricing its gas.
import { UserError } from "../errors.ts";
import { formatDuration, formatTime, HOUR } from "../time.ts";
import { asFlag } from "../validate.ts";
import type { GasPrices } from "./gas-prices.ts";
import type { Schedule } from "./loop.ts";
import type { Finding } from "./preflight.ts";
import type { Settings } from "./settings.ts";

/** They matter only if the strategy sends a transaction. A file that misses the run's start is an error. */
export function gasFindings(settings: Settings, gas: GasPrices, run: Schedule): Finding[] {
  const { stated, nativeToken = "the chain's native token" } = gas;
  const messages = (["gasPrice", "l1GasPrice", "nativePrice"] as const).flatMap((key) =>
    typeof settings[key] === "string"
      ? fileMessages(`${asFlag(key)}: ${settings[key]}`, stated[key]?.times ?? [], run)
      : [],
  );
  const unpriced = "Gas is unpriced, and left out of the result";
  const isFree = settings.gasPrice === 0 && !settings.l1GasPrice;
  if (gas.priceAt(run.from) === undefined) {
    const what =
      gas.priceAt(run.to) === undefined ? ": the data has no gas prices" : ", until the history first gives a price";
    messages.push(`${unpriced}${what}. State one with --gas-price, in gwei or as a file.`);
  }
  if (stated.nativePrice === undefined && gas.nativeInRun === undefined && !isFree) {
    messages.push(`${unpriced}: nothing gives the price of ${nativeToken}. State it with --native-price.`);
  }
  if (gas.isRollup && stated.l1GasPrice === undefined && !isFree) {
    messages.push("This chain is a rollup, and its L1 data fee is left out. State --l1-gas-price, or 0 for none.");
  }
  return messages.map((message) => ({
    check: "gas",
    message,
    isFallback: true,
    onlyIfUnpriced: message.startsWith(unpriced),
  }));
}

function fileMessages(file: string, times: readonly number[], { from, to }: Schedule): string[] {
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const step = (last - first) / Math.max(1, times.length - 1);
  const slack = Math.max(HOUR, step);
  if (first > from + HOUR || last + slack < from) {
    throw new UserError(
      `${file} runs from ${formatTime(first)} to ${formatTime(last)}, and has no price for the run's start at ` +
        `${formatTime(from)}. Extend the file, or move --from.`,
    );
  }
  const ends = [...times.slice(1), Number.POSITIVE_INFINITY];
  const lasting = (row: number): number => Math.min(to, ends[row] as number) - Math.max(from, times[row] as number);
  const row = times.findIndex((_, each) => lasting(each) > (each === times.length - 1 ? slack : 3 * slack));
  if (row === -1) return [];
  const since = formatTime(times[row] as number);
  return [
    `${file} has nothing for ${formatDuration(lasting(row))} after ${since}, so that price stands in. Add the missing rows.`,
  ];
}
