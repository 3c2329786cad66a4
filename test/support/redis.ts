import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { scratchFolder } from "./scratch.ts";

const isInstalled = spawnSync("redis-server", ["--version"]).status === 0;

/** `describe`, reported as skipped where `redis-server` is not on the path. */
export const describeWithRedis = isInstalled ? describe : describe.skip;

/** A Redis of the test's own, on a free loopback port. It saves nothing, so `restart` loses all that it held. */
export async function startRedis(...extraArguments) {
  const port = await freePort();
  let server = await launch(port, extraArguments);
  async function stop() {
    if (server.kill("SIGKILL")) await once(server, "close");
  }
  async function restart() {
    await stop();
    server = await launch(port, extraArguments);
  }
  return { url: `redis://127.0.0.1:${port}`, stop, restart };
}

function launch(port, extraArguments) {
  const options = ["--bind", "127.0.0.1", "--port", String(port), "--save", "", "--dir", scratchFolder()];
  const server = spawn("redis-server", [...options, ...extraArguments], { stdio: ["ignore", "pipe", "inherit"] });
  const kill = () => server.kill("SIGKILL");
  process.once("exit", kill);
  return new Promise((resolve, reject) => {
    let log = "";
    server.stdout.on("data", (text) => {
      log += text;
      if (log.includes("Ready to accept connections")) resolve(server);
    });
    server.on("close", () => {
      process.off("exit", kill);
      reject(new Error(`redis-server did not start:\n${log}`));
    });
  });
}

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}
