import { UserError } from "../../src/errors.ts";
import { checkFolder } from "../../src/files/write.ts";
import { describeLendingHistory } from "../../src/history/lending/describe.ts";
import type { LendingHistory } from "../../src/history/lending/market-file.ts";
import { LENDING_FILES, writeLendingHistory } from "../../src/history/lending/store.ts";
import { type OnProgress, withProgress } from "../../src/progress.ts";

/** Makes a history, stores it in `out` and describes it. The folder is checked before the work begins. */
export async function saveHistory(
  out: string | undefined,
  label: string,
  make: (onProgress: OnProgress) => Promise<LendingHistory>,
): Promise<void> {
  if (out === undefined) throw new UserError("--out is required: the folder to write the lending history to.");
  checkFolder(out, LENDING_FILES);
  const history = await withProgress(label, make);
  writeLendingHistory(out, history);
  console.log(`Wrote ${out}\n${describeLendingHistory(history)}`);
}
