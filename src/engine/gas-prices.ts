import { isSameAsset } from "../history/known-tokens.ts";
import type { History } from "../history/replay/history.ts";
import type { GasPaid } from "../ledger/trade.ts";
import { networkWithChainId } from "../networks.ts";
import type { Moment } from "../protocols/protocol.ts";
import type { Transaction } from "./bundle.ts";

/** Prices gas from the history's gas prices, and the native token from the run's own prices. */
export class GasPrices {
  readonly #history: History | undefined;
  readonly #native: string;

  constructor(history: History | undefined) {
    this.#history = history;
    this.#native = networkWithChainId(history?.pool.chainId ?? 1)?.nativeToken ?? "ETH";
  }

  /** @param transaction Absent when the question is only what a unit of gas costs. */
  of(gas: bigint, { time, prices }: Moment, _transaction?: Transaction): GasPaid {
    if (gas === 0n) return { used: gas, fee: 0n, cost: 0 };
    const gasPrice = this.#history?.cursorAt(time).gasPrice;
    const fee = gasPrice === undefined ? null : gas * BigInt(gasPrice);
    const nativePrice = Object.entries(prices).find(([symbol]) => isSameAsset(symbol, this.#native))?.[1];
    return {
      used: gas,
      fee,
      cost: fee === null || nativePrice === undefined ? null : (Number(fee) / 1e18) * nativePrice,
    };
  }
}
