import {
  type Address,
  createPublicClient,
  custom,
  encodeDeployData,
  getAddress,
  type Hex,
  numberToHex,
  type PublicClient,
  type TransactionReceipt,
} from "viem";
import type { Artifact } from "./artifacts.ts";
import type { Call } from "./call.ts";
import { Reverted, revertDataOf } from "./revert.ts";

export interface Provider {
  request(request: { method: string; params?: unknown[] }): Promise<unknown>;
}

/** Within the cap that nodes put on one transaction since Osaka. */
const DEFAULT_GAS = 16_000_000n;

/** A node that mines at once, and lets us act as any account and write any state: Hardhat's network, or anvil. */
export class DevelopmentChain {
  readonly client: PublicClient;
  /** The account that deploys, and that stands in for everyone but the strategy. */
  readonly admin: Address = getAddress("0x00000000000000000000000000000000000ad814");
  readonly #provider: Provider;
  readonly #unlocked = new Set<Address>();
  #time: number | undefined;
  #lastStamp = 0;

  constructor(provider: Provider) {
    this.#provider = provider;
    this.client = createPublicClient({ transport: custom(provider, { retryCount: 0 }), cacheTime: 0 });
  }

  request(method: string, ...params: unknown[]): Promise<unknown> {
    return this.#provider.request({ method, params });
  }

  /**
   * Pins the timestamp of every block from now on. The node must allow blocks with the same timestamp.
   * A chain cannot go back in time, so nothing is mined earlier than the last block.
   */
  setTime(time: number): void {
    this.#time = Math.max(time, this.#lastStamp);
  }

  /** Mines an empty block, so that calls which read the clock see the pinned time. */
  async mine(): Promise<void> {
    await this.#stampNextBlock();
    await this.request("evm_mine");
  }

  /** Mines a transaction from any account. Throws `Reverted` if it fails. */
  async send(from: Address, call: Call | { data: Hex }, gas = DEFAULT_GAS): Promise<TransactionReceipt> {
    await this.#unlock(from);
    await this.#stampNextBlock();
    const value = "value" in call ? numberToHex(call.value ?? 0n) : undefined;
    const transaction = { ...call, from, value, gas: numberToHex(gas) };
    const hash = await this.request("eth_sendTransaction", transaction).catch((error: unknown) => {
      // Unless told otherwise, Hardhat mines a failing transaction and then throws.
      const { transactionHash, data } = error as { transactionHash?: Hex; data?: { txHash?: Hex } };
      return transactionHash ?? data?.txHash ?? Promise.reject(error);
    });
    const receipt = await this.client.getTransactionReceipt({ hash: hash as Hex });
    if (receipt.status === "success") return receipt;
    // The failure changed nothing, so the same call fails again for the same reason.
    const data = await this.request("eth_call", transaction, "latest").then(() => undefined, revertDataOf);
    throw new Reverted(data ?? "0x", receipt.gasUsed);
  }

  async deploy({ abi, bytecode }: Pick<Artifact, "abi" | "bytecode">, args: readonly unknown[] = []): Promise<Address> {
    const receipt = await this.send(this.admin, { data: encodeDeployData({ abi, bytecode, args }) });
    return getAddress(receipt.contractAddress ?? "");
  }

  async setCode(address: Address, code: Hex): Promise<void> {
    await this.request("hardhat_setCode", address, code);
  }

  async setStorage(address: Address, slot: bigint, value: bigint): Promise<void> {
    await this.request("hardhat_setStorageAt", address, numberToHex(slot), numberToHex(value, { size: 32 }));
  }

  async #unlock(account: Address): Promise<void> {
    if (this.#unlocked.has(account)) return;
    await this.request("hardhat_impersonateAccount", account);
    await this.request("hardhat_setBalance", account, numberToHex(1n << 120n));
    this.#unlocked.add(account);
  }

  async #stampNextBlock(): Promise<void> {
    if (this.#time === undefined) return;
    await this.request("evm_setNextBlockTimestamp", numberToHex(this.#time));
    this.#lastStamp = this.#time;
  }
}
