// Makes the checkout ready to run. Plain JavaScript, since it starts under whatever Node the machine has.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const stampFile = `${root}node_modules/.tickproof-install`;
const stamp = createHash("sha256")
  .update(readFileSync(`${root}package-lock.json`))
  .digest("hex");

// Under Node 20, npm silently leaves out the native package of Hardhat's EVM. Only an install made here, under a
// newer Node, leaves the stamp, and a later plain `npm install` shows itself by removing that package.
function isInstalled() {
  if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) return false;
  return spawnSync(process.execPath, ["-e", 'require("@nomicfoundation/edr")'], { cwd: root }).status === 0;
}

if (!isInstalled()) {
  console.error("Installing dependencies under Node 24. This happens once.");
  // The tree is about to be replaced, so neither npx nor the shell may pick its Node from it.
  const install = spawnSync('npx --yes --prefix scripts --package node@24 --call "npm ci --prefix ."', {
    cwd: root,
    env: { ...process.env, PATH: pathWithoutProjectBinaries() },
    shell: true,
    stdio: ["ignore", process.stderr, process.stderr],
  });
  if (install.status !== 0) process.exit(install.status ?? 1);
  writeFileSync(stampFile, stamp);
}

function pathWithoutProjectBinaries() {
  const separator = process.platform === "win32" ? ";" : ":";
  return (process.env.PATH ?? "")
    .split(separator)
    .filter((folder) => !folder.startsWith(`${root}node_modules`))
    .join(separator);
}
