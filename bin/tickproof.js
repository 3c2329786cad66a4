#!/usr/bin/env node
// Plain JavaScript that any Node can parse, so that an old one gets a message rather than a syntax error.
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 22 || (major === 22 && minor < 13)) {
  console.error(
    `Tickproof needs Node 22.13 or later, and this is Node ${process.versions.node}. Upgrade Node, and then install ` +
      "Tickproof again: under an older Node, npm leaves out the EVM.",
  );
  process.exit(1);
}
import("../dist/tasks/standalone/main.js").then(({ main }) => main(process.argv.slice(2)));
