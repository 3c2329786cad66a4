import type { EdrNetworkUserConfig } from "hardhat/types/config";
import {
  type Address,
  encodeFunctionData,
  erc20Abi,
  getAddress,
  maxUint256,
  numberToHex,
  parseAbi,
  type TransactionReceipt,
} from "viem";
import type { ChainAdapter } from "../protocols/chain-adapter.ts";
import { type Action, OutOfGas, type Receipt, Refusal } from "../protocols/protocol.ts";
import type { Amounts, Token } from "../tokens.ts";
import { ownArtifact } from "./artifacts.ts";
import { DevelopmentChain, type Provider } from "./development-chain.ts";
import { Reverted } from "./revert.ts";

export const simulationTokenAbi = parseAbi([
  "function describe(string symbol, uint8 decimals)",
  "function mint(address to, uint256 amount)",
  "function burn(address from, uint256 amount)",
]);

const FIRST_TOKEN_ADDRESS = 0x70c3n << 144n;
/** Room for the replayer's batches. Cancun is the last hard fork with no cap on a transaction's gas. */
const BLOCK_GAS_LIMIT = 1_000_000_000n;

/** The chain of one EVM run: a development chain on the history's clock, with a stand-in for each token. */
export class SimulatedChain extends DevelopmentChain {
  readonly #addresses = new Map<string, Address>();
  readonly #approved = new Set<string>();
  readonly #close: () => Promise<void>;

  private constructor(provider: Provider, close: () => Promise<void>) {
    super(provider);
    this.#close = close;
  }

  /** A fresh Hardhat network in this process. It owes nothing to the user's Hardhat config, and needs none. */
  static async start(time: number, tokens: readonly Token[]): Promise<SimulatedChain> {
    const { createHardhatRuntimeEnvironment } = await import("hardhat/hre");
    const simulation: EdrNetworkUserConfig = {
      type: "edr-simulated",
      hardfork: "cancun",
      accounts: [],
      initialDate: new Date(Math.max(0, time - 1) * 1000),
      blockGasLimit: BLOCK_GAS_LIMIT,
      initialBaseFeePerGas: 0n,
      gasPrice: 0n,
      allowBlocksWithSameTimestamp: true,
      throwOnTransactionFailures: false,
    };
    const hre = await createHardhatRuntimeEnvironment({ networks: { simulation } });
    const connection = await hre.network.create("simulation");
    const chain = new SimulatedChain(connection.provider, () => connection.close());
    chain.setTime(time);
    await chain.#installTokens(tokens);
    return chain;
  }

  /** The stand-in for a token. Stand-ins sort as the real addresses do, so each pool keeps its token order. */
  addressOf(symbol: string): Address {
    const address = this.#addresses.get(symbol);
    if (address === undefined) throw new Error(`${symbol} is not a token of this run`);
    return address;
  }

  /** Gives tokens to an account out of nothing, or takes away those that are negative. */
  async credit(account: Address, amounts: Amounts): Promise<void> {
    for (const [symbol, amount] of Object.entries(amounts)) {
      const functionName = amount < 0n ? "burn" : "mint";
      const args = [account, amount < 0n ? -amount : amount] as const;
      const data = encodeFunctionData({ abi: simulationTokenAbi, functionName, args });
      await this.send(this.admin, { to: this.addressOf(symbol), data });
    }
  }

  balanceOf(account: Address, symbol: string): Promise<bigint> {
    const address = this.addressOf(symbol);
    return this.client.readContract({ address, abi: erc20Abi, functionName: "balanceOf", args: [account] });
  }

  /** Runs an action through a protocol's real contracts. Approvals are given once, and their gas is not counted. */
  async execute<A extends Action>(
    adapter: ChainAdapter<A>,
    action: A,
    user: Address,
    gasLimit?: bigint,
  ): Promise<Receipt> {
    const { approvals, prerequisites, call } = await adapter.prepare(action, user);
    if (call === undefined) return { changes: {}, fees: {}, gasUsed: 0n, events: [] };
    for (const { token, spender } of approvals) await this.#approve(user, token, spender);
    for (const prerequisite of prerequisites) await this.send(user, prerequisite);
    // A node turns away a transaction whose limit does not even cover its calldata.
    if (gasLimit !== undefined && gasLimit < 21_000 + 8 * call.data.length) throw new OutOfGas(gasLimit);
    let receipt: TransactionReceipt;
    try {
      receipt = await this.send(user, call, gasLimit ?? BLOCK_GAS_LIMIT);
    } catch (error) {
      if (!(error instanceof Reverted)) throw error;
      if (gasLimit !== undefined && error.data === "0x") throw new OutOfGas(gasLimit);
      throw new Refusal(adapter.explain(error.data), error.gasUsed);
    }
    return adapter.interpret(action, user, receipt);
  }

  close(): Promise<void> {
    return this.#close();
  }

  async #approve(user: Address, token: Address, spender: Address): Promise<void> {
    const key = `${user} ${token} ${spender}`;
    if (this.#approved.has(key)) return;
    const data = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [spender, maxUint256] });
    await this.send(user, { to: token, data });
    this.#approved.add(key);
  }

  async #installTokens(tokens: readonly Token[]): Promise<void> {
    const { deployedBytecode } = ownArtifact("simulation/SimulationToken");
    const sorted = tokens.toSorted((a, b) => Number(BigInt(a.address ?? 0) - BigInt(b.address ?? 0)));
    for (const [index, { symbol, decimals }] of sorted.entries()) {
      const address = getAddress(numberToHex(FIRST_TOKEN_ADDRESS + BigInt(index), { size: 20 }));
      await this.setCode(address, deployedBytecode);
      const data = encodeFunctionData({ abi: simulationTokenAbi, functionName: "describe", args: [symbol, decimals] });
      await this.send(this.admin, { to: address, data });
      this.#addresses.set(symbol, address);
    }
  }
}
