import type { PoolFile } from "../../src/history/pool-file.ts";
import { quotingOf } from "../../src/history/quoting.ts";
import type { Gap } from "../../src/history/timeline.ts";
import { networkWithChainId } from "../../src/networks.ts";
import { formatDuration, formatTime } from "../../src/time.ts";

const GAPS_SHOWN = 20;

/** Columns padded to line up. Those from `rightFrom` on are numbers, and line up on the right. */
export function grid(rows: readonly (readonly string[])[], rightFrom = Infinity): string {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number) => cell[column < rightFrom ? "padEnd" : "padStart"](width(column));
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Two decimals, or four digits of a small number. */
export function figure(value: number): string {
  if (Math.abs(value) >= 1e15) return value.toExponential(2);
  const digits =
    Math.abs(value) < 10 ? { maximumSignificantDigits: 4 } : { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  return Math.abs(value) < 1e-6 && value !== 0 ? value.toExponential(2) : value.toLocaleString("en-US", digits);
}

export function describePool(pool: Omit<PoolFile, "start">): string {
  const { base, quote } = quotingOf(pool);
  const chain = networkWithChainId(pool.chainId)?.title ?? `chain ${pool.chainId}`;
  return `${base.symbol}/${quote.symbol} ${pool.fee / 10_000}% on ${chain}, ${pool.address}`;
}

export function describeSpan({ from, to }: Gap): string {
  return `${formatTime(from)} to ${formatTime(to)} (${formatDuration(to - from)})`;
}

/** Rows for `grid`: the count, then the longest gaps in order of time. */
export function gapRows(gaps: readonly Gap[]): string[][] {
  if (gaps.length === 0) return [["Gaps", "none"]];
  const longest = gaps.toSorted((a, b) => b.to - b.from - (a.to - a.from)).slice(0, GAPS_SHOWN);
  const missing = formatDuration(gaps.reduce((sum, { from, to }) => sum + to - from, 0));
  const title = `${count(gaps.length, "gap")}, ${missing} in all${gaps.length > GAPS_SHOWN ? "; the longest are" : ""}:`;
  return [["Gaps", title], ...longest.sort((a, b) => a.from - b.from).map((gap) => ["", describeSpan(gap)])];
}
