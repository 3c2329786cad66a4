import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

// In a worker: a node closes a test's idle connections, and a thread that is busy compiling would not notice.
const COMPILE = `
  const { parentPort, workerData } = require("node:worker_threads");
  const solc = require(workerData.solc);
  parentPort.postMessage({ ...JSON.parse(solc.compile(workerData.input)), version: solc.version() });
`;

/** One contract of a standard JSON input, built by the compiler that the project uses. */
export async function compile(input, path, name) {
  const outputSelection = { [path]: { [name]: ["abi", "evm.bytecode.object"] } };
  const request = { language: "Solidity", ...input, settings: { ...input.settings, outputSelection } };
  const workerData = { solc: createRequire(import.meta.url).resolve("solc"), input: JSON.stringify(request) };
  const worker = new Worker(COMPILE, { eval: true, execArgv: [], workerData });
  const [{ contracts, errors, version }] = await once(worker, "message");
  if (contracts === undefined) throw new Error(errors.map((error) => error.formattedMessage).join("\n"));
  return { ...contracts[path][name], version };
}
