import type { Strategy } from "../define.ts";
import fixedRange from "./fixed-range.ts";
import hold from "./hold.ts";
import recentre from "./recentre.ts";

/** By the name that `--strategy` takes. */
export const BUILT_IN_STRATEGIES: Readonly<Record<string, Strategy>> = {
  hold,
  "fixed-range": fixedRange,
  recentre,
};
