import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Under Node 20, npm silently leaves out the native package of Hardhat's EVM. */
export function canRunEvm() {
  return spawnSync(process.execPath, ["--eval", 'require("@nomicfoundation/edr")'], { cwd: root }).status === 0;
}
