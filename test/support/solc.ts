import { createRequire } from "node:module";

/** One contract of a standard JSON input, built by the compiler that the project uses. */
export function compile(input, path, name) {
  const solc = createRequire(import.meta.url)("solc");
  const outputSelection = { [path]: { [name]: ["abi", "evm.bytecode.object"] } };
  const request = { language: "Solidity", ...input, settings: { ...input.settings, outputSelection } };
  const { contracts, errors } = JSON.parse(solc.compile(JSON.stringify(request)));
  if (contracts === undefined) throw new Error(errors.map((error) => error.formattedMessage).join("\n"));
  return { ...contracts[path][name], version: solc.version() };
}
