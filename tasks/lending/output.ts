import { UserError } from "../../src/errors.ts";
import { checkFolder } from "../../src/files/write.ts";
import { describeLendingHistory } from "../../src/history/lending/describe.ts";
import type { LendingHistory } from "../../src/history/lending/market-file.ts";
import { LENDING_FILES } from "../../src/history/lending/store.ts";

/** `--out`, checked before the work begins. */
export function outputFolder(out: string | undefined): string {
  if (out === undefined) throw new UserError("--out is required: the folder to write the lending history to.");
  checkFolder(out, LENDING_FILES);
  return out;
}

export function printHistory(folder: string, history: LendingHistory): void {
  console.log(`Wrote ${folder}\n${describeLendingHistory(history)}`);
}
