import type { Address, Hex } from "viem";

export interface Call {
  readonly to: Address;
  readonly data: Hex;
  readonly value?: bigint;
}
