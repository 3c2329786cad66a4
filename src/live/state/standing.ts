// The history of a run as it stands: without what reorgs have undone.
import type { Trade } from "../../ledger/trade.ts";
import { Books } from "./books.ts";
import type { Entry } from "./entries.ts";
import { requireBooks, survey } from "./store.ts";

/** A folder of stored state, or entries that were kept in memory. */
export type StateSource = string | readonly Entry[];

const BOOKINGS: readonly Entry["type"][] = ["mined", "synced", "corrected", "reset"];

/**
 * Turns each entry into items, and leaves out those of bookings that were undone, and of valuations that rested on them.
 * @param itemsOf Is given the books as they are after the entry.
 */
export function standingItems<Item>(
  source: StateSource,
  itemsOf: (entry: Entry, books: Books) => readonly Item[],
): { books: Books; items: Item[] } {
  const steps: { type: Entry["type"]; items: readonly Item[] }[] = [];
  const take = (entry: Entry, books: Books): void => {
    for (
      let [index, left] = [steps.length - 1, entry.type === "reorged" ? entry.count : 0];
      left > 0 && index >= 0;
      index--
    ) {
      const { type = "opened" } = steps[index] ?? {};
      if (BOOKINGS.includes(type)) left -= 1;
      if (BOOKINGS.includes(type) || type === "marked") steps.splice(index, 1);
    }
    steps.push({ type: entry.type, items: itemsOf(entry, books) });
  };
  let books: Books | undefined;
  if (typeof source === "string") books = survey(source, take).books;
  else {
    for (const entry of source) {
      if (entry.type === "opened") books = new Books(entry);
      books?.apply(entry);
      if (books !== undefined) take(entry, books);
    }
  }
  return { books: requireBooks(String(source), { books }), items: steps.flatMap(({ items }) => items) };
}

/** The trades that end with an entry. */
export function tradesIn(entry: Entry): readonly Trade[] {
  if (entry.type === "synced") return entry.liquidations?.trades ?? [];
  return entry.type === "mined" || entry.type === "ended" ? entry.trades : [];
}
