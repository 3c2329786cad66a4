import { existsSync } from "node:fs";
import { resolve } from "node:path";

const root = resolve(process.env.TICKPROOF_DATA ?? "../shared/data");

/** A path in the folder of real chain data. */
export function dataPath(...parts) {
  return resolve(root, ...parts);
}

/** `describe`, reported as skipped where the real data is absent. */
export const describeWithData = existsSync(root) ? describe : describe.skip;
