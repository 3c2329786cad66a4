// Makes the checkout ready to run. Plain JavaScript, since it starts under whatever Node the machine has.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter } from "node:path";
import { canRunEvm, root } from "./checkout.mjs";

const stampFile = `${root}node_modules/.tickproof-install`;
const stamp = createHash("sha256")
  .update(readFileSync(`${root}package-lock.json`))
  .digest("hex");

// A tree that was installed by hand has no stamp, and is trusted if it works.
const isStale = existsSync(stampFile) && readFileSync(stampFile, "utf8") !== stamp;
if (isStale || !existsSync(`${root}node_modules/.bin/hardhat`) || !canRunEvm()) {
  console.error("Installing under Node 24, and compiling. This happens once, and takes a minute or two.");
  // The tree is about to be replaced, so neither the shell nor npx may take its Node from there.
  const PATH = (process.env.PATH ?? "")
    .split(delimiter)
    .filter((folder) => !folder.startsWith(`${root}node_modules`))
    .join(delimiter);
  const { status } = spawnSync(
    `npx --yes --prefix "${tmpdir()}" --package node@24 -- npm ci --include=dev --prefix .`,
    {
      cwd: root,
      env: { ...process.env, PATH },
      shell: true,
      stdio: ["ignore", process.stderr, process.stderr],
    },
  );
  if (status !== 0) process.exit(status ?? 1);
}
writeFileSync(stampFile, stamp);
