import { toJson } from "../../src/files/json.ts";
import { writeFile } from "../../src/files/write.ts";
import type { Fidelity } from "../../src/history/pool-file.ts";
import { readHistory } from "../../src/history/read.ts";
import { type HistorySummary, summarise } from "../../src/history/summary.ts";
import { withProgress } from "../../src/progress.ts";
import type { Arguments } from "../command.ts";
import type { infoLine } from "./lines.ts";
import { count, describePool, describeSpan, figure, gapRows, grid } from "./print.ts";

const MEANINGS: Readonly<Record<Fidelity, string>> = {
  exact: "the pool's start is known",
  inferred: "the pool's starting liquidity is worked out from its swaps",
  bars: "the swaps are built from bars or candles",
  synthetic: "the events are generated",
};

export default async function ({ dir, quote, out }: Arguments<typeof infoLine>): Promise<HistorySummary> {
  const summary = await withProgress("Reading", async (onProgress) => summarise(readHistory(dir, onProgress), quote));
  if (out !== undefined) writeFile(out, toJson(summary));
  const { fidelity, price, breaks, events } = summary;
  const counts = Object.entries(summary.counts).map(([type, number]) => `${number.toLocaleString("en-US")} ${type}`);
  const prices =
    price &&
    `${figure(price.first)} to ${figure(price.last)} ${summary.quote} per ${summary.base}; low ${figure(price.low)}, high ${figure(price.high)}`;
  console.log(
    grid([
      ["Pool", describePool(summary.pool)],
      ["Fidelity", `${fidelity}: ${MEANINGS[fidelity]}`],
      ["Span", describeSpan(summary)],
      ["Blocks", `${summary.fromBlock} to ${summary.toBlock}`],
      ["Events", `${events.toLocaleString("en-US")}: ${counts.join(", ")}`],
      ["Price", prices ?? "no swaps"],
      ["Volume", `${figure(summary.volume)} ${summary.quote}`],
      ["Gas prices", summary.eventsWithGasPrice === 0 ? "none" : `on ${count(summary.eventsWithGasPrice, "event")}`],
      ...gapRows(summary.gaps),
      ...(breaks > 0
        ? [["Warning", `Rows are missing before ${count(breaks, "swap")}. Run "history verify" to find them.`]]
        : []),
    ]),
  );
  return summary;
}
