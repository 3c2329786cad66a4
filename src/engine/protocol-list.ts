// The built-in protocols beyond Uniswap and the spot market. This is the only place where the engine names them.
import { aaveSettings, aaveSetupFrom } from "../protocols/aave-v3/setup.ts";
import { perpetualSettings, perpetualSetupFrom } from "../protocols/perpetual/setup.ts";
import type { ProtocolSetup } from "../protocols/protocol.ts";
import type { Settings } from "./settings.ts";

export const protocolShapes = { ...aaveSettings, ...perpetualSettings };

/** Plain data, which can go to another thread or machine. */
export type ProtocolData = Record<string, unknown>;

/** Reads the files that the settings name. */
export function loadProtocolData(_settings: Settings): ProtocolData {
  return {};
}

export function protocolSetups(_data: ProtocolData, settings: Settings): ProtocolSetup[] {
  return [aaveSetupFrom(settings), perpetualSetupFrom(settings)].filter((setup) => setup !== undefined);
}
