import { importLending } from "../../src/history/lending/import.ts";
import type { Arguments } from "../command.ts";
import type { importLine } from "./index.ts";
import { saveHistory } from "./output.ts";

export default function importTask({ files, out, ...options }: Arguments<typeof importLine>): Promise<void> {
  return saveHistory(out, "Importing", async (onProgress) => importLending(files, options, onProgress));
}
