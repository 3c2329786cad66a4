import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { UserError } from "../../errors.ts";
import { readDocument } from "../../files/document.ts";
import { type Bundle, bundleFile } from "../../strategy/bundle.ts";
import { inFile, validate } from "../../validate.ts";
import { missingDirection } from "../draw-trajectory.ts";
import { hoursOf, type Trajectory } from "../trajectory.ts";
import { MARKET_FILES, readHistory, readTrajectory } from "./market-tables.ts";
import { loadApproval } from "./own-approval.ts";
import { type Profile, readProfiles } from "./profiles.ts";
import { formatSchema, type Settings, settingsSchema, type TrajectorySettings } from "./settings.ts";

export const SETTINGS_FILE = "experiment.yaml";
export const PROFILES_FILE = "profiles.csv";

/** All that the `inputs` folder says, checked. It is plain data, so it can travel to any worker. */
export interface Experiment {
  readonly settings: Settings;
  readonly profiles: readonly Profile[];
  /** The trajectory itself in `single` mode, and otherwise the history to draw from. */
  readonly market: Trajectory;
  /** How to draw trajectories. Absent in `single` mode. */
  readonly drawing: TrajectorySettings | undefined;
  /** The user's own approval function, if there is one. */
  readonly approval: Bundle | undefined;
  readonly warnings: readonly string[];
}

export async function readExperiment(folder: string, seed?: number): Promise<Experiment> {
  const inputs = join(folder, "inputs");
  const path = findSettings(inputs, folder);
  const document = readDocument(path);
  validate(formatSchema, document, inFile(path));
  const settings = validate(settingsSchema, document, inFile(path));
  if (seed !== undefined) settings.engine_params.seed = seed;
  const approval = await readApproval(inputs, settings);
  const profiles = readProfiles(join(inputs, PROFILES_FILE));

  const warnings: string[] = [];
  // A result names no path of this machine.
  const warn = (message: string): void => void warnings.push(message.replaceAll(join(inputs, "/"), ""));
  const drawing = settings.manifest.mode === "montecarlo" ? settings.price_trajectories_params : undefined;
  const market = drawing === undefined ? readTrajectory(inputs, warn) : readHistory(inputs, warn);
  if (drawing !== undefined) checkDrawing(path, market, drawing, settings.engine_params.seed);
  return { settings, profiles, market, drawing, approval, warnings };
}

function findSettings(inputs: string, folder: string): string {
  const names = [SETTINGS_FILE, "experiment.yml", "experiment.json"];
  const [path, other] = names.map((name) => join(inputs, name)).filter(existsSync);
  if (path === undefined) {
    throw new UserError(`${join(inputs, SETTINGS_FILE)} does not exist. Run "protection init ${folder}" to write one.`);
  }
  if (other !== undefined) throw new UserError(`${path} and ${other} both exist. Keep only one.`);
  return path;
}

async function readApproval(inputs: string, { decisioning_params }: Settings): Promise<Bundle | undefined> {
  const file = decisioning_params.approve;
  if (file === undefined) return undefined;
  const bundle = await bundleFile(isAbsolute(file) ? file : join(inputs, file));
  // A file that throws as it loads, or exports no function, is refused now rather than by a worker.
  loadApproval(bundle, decisioning_params);
  return bundle;
}

function checkDrawing(path: string, history: Trajectory, drawing: TrajectorySettings, seed: number): void {
  const locate = (key: string): string => inFile(path)(`price_trajectories_params.${key}`);
  if (drawing.pattern_num_hours > hoursOf(history)) {
    const limit = `the ${hoursOf(history)} hours of ${MARKET_FILES.history}`;
    throw new UserError(`${locate("pattern_num_hours")}: must be at most ${limit}.`);
  }
  const missing = missingDirection(history, drawing, seed);
  if (missing !== undefined) {
    throw new UserError(
      `${locate("bullishness")}: paths drawn from ${MARKET_FILES.history} seldom or never ${missing} over ` +
        `${drawing.horizon} days. Use a longer history, or a bullishness of ${missing === "rise" ? 0 : 1}.`,
    );
  }
}
