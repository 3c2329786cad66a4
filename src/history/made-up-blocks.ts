import { networkWithChainId } from "../networks.ts";

const ETHEREUM_BLOCK_TIME = 12;

export interface BlockPlace {
  readonly block: number;
  readonly logIndex: number;
  readonly timestamp: number;
}

/** Numbers blocks from 1, at the chain's own pace, for events that were never on it: `--delay` counts blocks. */
export class MadeUpBlocks {
  readonly #start: number;
  readonly #blockTime: number;
  #block = 0;
  #logIndex = 0;

  constructor(chainId: number, start: number) {
    this.#start = start;
    this.#blockTime = networkWithChainId(chainId)?.blockTime ?? ETHEREUM_BLOCK_TIME;
  }

  /** The next place in the block that is current at a time. Times must not fall. */
  place(time: number): BlockPlace {
    const elapsed = Math.floor((time - this.#start) / this.#blockTime);
    this.#logIndex = elapsed + 1 === this.#block ? this.#logIndex + 1 : 0;
    this.#block = elapsed + 1;
    const timestamp = Math.floor(this.#start + elapsed * this.#blockTime);
    return { block: this.#block, logIndex: this.#logIndex, timestamp };
  }
}
