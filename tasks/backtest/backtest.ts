import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import { loadInputs } from "../../src/engine/inputs.ts";
import type { BacktestResult } from "../../src/engine/result.ts";
import { runBacktest } from "../../src/engine/run.ts";
import { parseSettings } from "../../src/engine/settings.ts";
import { toJson } from "../../src/files/json.ts";
import { checkFolder, writeFolder } from "../../src/files/write.ts";
import { withProgress } from "../../src/progress.ts";
import { withSettingsFile } from "../../src/settings-file.ts";
import { type Arguments, flagsOf } from "../command.ts";
import { buildOwnContracts } from "../contracts.ts";
import { backtestLine } from "./flags.ts";

export default async function (
  args: Arguments<typeof backtestLine>,
  hre: HardhatRuntimeEnvironment,
): Promise<BacktestResult> {
  const { values, locate } = withSettingsFile(args, flagsOf(backtestLine));
  const { out, ...given } = values;
  const settings = parseSettings(given, locate);
  if (out !== undefined) checkFolder(String(out));
  const inputs = await withProgress("Reading", (onProgress) => loadInputs(settings, {}, onProgress));
  if (settings.engine !== "model") await buildOwnContracts(hre);
  const result = await withProgress("Backtesting", (onProgress) => runBacktest(settings, inputs, onProgress));
  if (out !== undefined) writeFolder(String(out), { "result.json": toJson(result) });
  console.log(toJson({ proof: result.proof, metrics: result.metrics }));
  return result;
}
