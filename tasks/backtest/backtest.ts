import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import { z } from "zod";
import { loadInputs } from "../../src/engine/inputs.ts";
import { refuseUnlessSound } from "../../src/engine/preflight.ts";
import { prepare } from "../../src/engine/prepare.ts";
import type { BacktestResult } from "../../src/engine/result.ts";
import { parseSettings } from "../../src/engine/settings.ts";
import { checkFolder } from "../../src/files/write.ts";
import { withProgress } from "../../src/progress.ts";
import { RESULT_FILES } from "../../src/report/result-files.ts";
import { Stopwatch } from "../../src/report/stopwatch.ts";
import { preflightSummary } from "../../src/report/summary.ts";
import { withSettingsFile } from "../../src/settings-file.ts";
import { validate } from "../../src/validate.ts";
import { type Arguments, flagsOf } from "../command.ts";
import { backtestLine } from "./flags.ts";
import { publish, replay } from "./steps.ts";

const ownFlags = z.looseObject({ out: z.coerce.string().min(1).optional(), preflight: z.boolean().optional() });

export default async function (
  args: Arguments<typeof backtestLine>,
  hre: HardhatRuntimeEnvironment,
): Promise<BacktestResult | undefined> {
  const stopwatch = new Stopwatch();
  const { values, locate } = withSettingsFile(args, flagsOf(backtestLine));
  const { out, preflight, ...given } = validate(ownFlags, values, locate);
  // The data can be checked before there is a strategy.
  const settings = parseSettings(preflight && !given.portfolio ? { strategy: "hold", ...given } : given, locate);
  if (out !== undefined) checkFolder(out, RESULT_FILES);
  const inputs = await withProgress("Reading", (onProgress) => loadInputs(settings, {}, onProgress));
  stopwatch.lap("read");
  if (preflight) {
    const prepared = prepare(settings, inputs);
    console.log(preflightSummary(prepared, prepared.scope));
    if (settings.strict) refuseUnlessSound(prepared.quality, prepared.findings);
    return undefined;
  }
  const result = await replay(hre, settings, inputs, stopwatch);
  publish(result, out, stopwatch);
  return result;
}
