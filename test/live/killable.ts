// A live run in its own process, for a test to kill.
import { fork } from "node:child_process";
import { once } from "node:events";
import { privateKeyToAccount } from "viem/accounts";
import { openLive } from "../../src/live/live.ts";
import { chainAt } from "../../src/live/real-chain.ts";
import { liveSchema } from "../../src/live/settings.ts";
import counting from "./counting.ts";

/** Loads at once, and begins when `run` is called. It ticks without a pause until it is killed, or dies at `dieAt`. */
export function killable(job) {
  const child = fork(import.meta.filename, { execArgv: [], env: { ...process.env, NODE_OPTIONS: "" } });
  const ended = once(child, "exit").then(([, signal]) => signal);
  const heard = () => Promise.race([once(child, "message"), ended]);
  const loaded = heard();
  /** Returns just before the first tick. */
  const run = () => loaded.then(() => child.send(job) && heard());
  return { child, run, ended };
}

if (process.argv[1] === import.meta.filename) {
  process.on("disconnect", () => process.exit());
  process.send("loaded");
  const [{ url, key, uniswap, settings, dieAt }] = await once(process, "message");
  const session = await openLive({
    chain: await chainAt(url, uniswap),
    signer: privateKeyToAccount(key),
    settings: liveSchema.parse({ strategy: "counting", ...settings }),
    strategy: counting,
  });
  session.on("log", ({ event, purpose = "trade" }) => {
    if (`${purpose} ${event}` === dieAt) process.kill(process.pid, "SIGKILL");
  });
  process.send("ready");
  for (;;) await session.tick();
}
