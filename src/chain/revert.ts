import { type Abi, decodeErrorResult, type Hex, isHex } from "viem";

/** A transaction that was mined and reverted. */
export class Reverted extends Error {
  override readonly name: string = "Reverted";
  readonly data: Hex;
  readonly gasUsed: bigint;

  constructor(data: Hex, gasUsed: bigint) {
    super(`The transaction reverted: ${explainRevert(data)}`);
    this.data = data;
    this.gasUsed = gasUsed;
  }
}

/** Revert data in words: the reason string, or `Name(arguments)` for a custom error of `abi`. */
export function explainRevert(data: Hex, abi: Abi = []): string {
  if (data === "0x") return "no reason given";
  try {
    const { errorName, args = [] } = decodeErrorResult({ abi, data });
    return errorName === "Error" ? String(args[0]) : `${errorName}(${args.join(", ")})`;
  } catch {
    return `unknown error ${data.slice(0, 10)}`;
  }
}

/** The revert data in a node's error. */
export function revertDataOf(error: unknown): Hex | undefined {
  return nestedHex(error, ["data"]);
}

/** The hash of a transaction that a node mined and then reported as an error, as Hardhat does unless told not to. */
export function failedHashOf(error: unknown): Hex | undefined {
  return nestedHex(error, ["transactionHash", "txHash"]);
}

/** Nodes and clients nest an error's details differently, under `data` and `cause`. */
function nestedHex(error: unknown, keys: readonly string[]): Hex | undefined {
  if (typeof error !== "object" || error === null) return undefined;
  const fields = error as Record<string, unknown>;
  const own = keys.map((key) => fields[key]).find((value) => isHex(value));
  return own ?? nestedHex(fields.data, keys) ?? nestedHex(fields.cause, keys);
}
