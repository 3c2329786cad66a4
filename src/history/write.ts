import { toJson } from "../files/json.ts";
import { writeFolder } from "../files/write.ts";
import { EVENT_COLUMNS, type PoolEvent } from "./events.ts";
import type { PoolFile } from "./pool-file.ts";

type Cells = Partial<Record<(typeof EVENT_COLUMNS)[number], string | number | bigint | undefined>>;

export const EVENTS_HEADER = `${EVENT_COLUMNS.join(",")}\n`;

/** Streams a history into a folder: both files or, if anything fails, neither. Events must be in chain order. */
export function writeHistory(folder: string, pool: PoolFile, events: Iterable<PoolEvent>): void {
  writeHistoryLines(folder, pool, eventLines(events));
}

/** The same, for events that are already the lines of `events.csv`, from its header on. */
export function writeHistoryLines(folder: string, pool: PoolFile, lines: Iterable<string>): void {
  writeFolder(folder, { "events.csv": lines, "pool.json": toJson(pool) });
}

export function* eventLines(events: Iterable<PoolEvent>): Generator<string, void> {
  yield EVENTS_HEADER;
  for (const event of events) yield `${event.block},${event.logIndex},${event.timestamp},${eventCells(event)}\n`;
}

/** A row of `events.csv` from its `type` on. */
export function eventCells(event: PoolEvent): string {
  const { amount0, amount1, sqrtPriceX96, liquidity, tick, tickLower, tickUpper, owner, gasPrice }: Cells = event;
  return [event.type, amount0, amount1, sqrtPriceX96, liquidity, tick, tickLower, tickUpper, owner, gasPrice].join();
}
