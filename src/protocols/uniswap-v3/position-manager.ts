// The twin of NonfungiblePositionManager, and of the positions that it holds in the pools.
import { type FeeGrowth, feeGrowthInside, feesEarned } from "../../math/fee-growth.ts";
import { MAX_UINT128, min } from "../../math/integers.ts";
import { liquidityForAmounts, type PairAmounts } from "../../math/liquidity.ts";
import { type Pool, PoolRevert } from "../../math/pool.ts";
import type { TickRange } from "../../math/ticks.ts";
import type { Address } from "../../tokens.ts";
import type { Minimums } from "./actions.ts";

/** Liquidity, and what it is owed as of a reading of fee growth. The manager and the pool each keep such accounts. */
export interface Stake extends FeeGrowth {
  readonly liquidity: bigint;
  readonly owed0: bigint;
  readonly owed1: bigint;
}

export interface Nft extends TickRange {
  readonly tokenId: bigint;
  readonly owner: Address;
  readonly pool: string;
}

export interface Deposit extends PairAmounts {
  readonly liquidity: bigint;
}

const NO_STAKE: Stake = { liquidity: 0n, feeGrowth0X128: 0n, feeGrowth1X128: 0n, owed0: 0n, owed1: 0n };
const NOTHING: PairAmounts = { amount0: 0n, amount1: 0n };

export class PositionManager {
  /** How often a reading of fee growth has been stored where there was none, attempts included. It costs gas. */
  readingsStored = 0;
  readonly #poolOf: (id: string) => Pool;
  #nfts = new Map<bigint, Nft & { stake: Stake }>();
  /** The pool sees one position for all the NFTs with the same range, and rounds its fees as one. */
  #pooled = new Map<string, Stake>();
  #nextId = 1n;

  constructor(poolOf: (id: string) => Pool) {
    this.#poolOf = poolOf;
  }

  /** Takes on a position that was read from a chain. */
  adopt(nft: Nft, stake: Stake, pooled: Stake): void {
    this.#nfts.set(nft.tokenId, { ...nft, stake });
    this.#pooled.set(keyOf(nft), pooled);
    if (nft.tokenId >= this.#nextId) this.#nextId = nft.tokenId + 1n;
  }

  find(tokenId: bigint): (Nft & { stake: Stake }) | undefined {
    return this.#nfts.get(tokenId);
  }

  ownedBy(owner: Address): (Nft & { stake: Stake })[] {
    return [...this.#nfts.values()].filter((nft) => nft.owner === owner);
  }

  /** A new NFT with no liquidity yet. */
  create(owner: Address, pool: string, { tickLower, tickUpper }: TickRange): Nft {
    const nft = { tokenId: this.#nextId++, owner, pool, tickLower, tickUpper, stake: NO_STAKE };
    this.#nfts.set(nft.tokenId, nft);
    return nft;
  }

  increase(nft: Nft, desired: PairAmounts, minimums: Minimums): Deposit {
    const pool = this.#poolOf(nft.pool);
    pool.checkRange(nft);
    const { sqrtPriceX96 } = pool;
    // The contract casts what each token would buy to 128 bits, before it takes the lesser.
    const offers = [{ amount0: desired.amount0 }, { amount1: desired.amount1 }];
    if (offers.some((offer) => liquidityForAmounts(sqrtPriceX96, nft, offer) > MAX_UINT128)) {
      throw new PoolRevert("the liquidity does not fit in 128 bits");
    }
    const liquidity = liquidityForAmounts(sqrtPriceX96, nft, desired);
    if (liquidity === 0n) throw new PoolRevert("the funds buy no liquidity in this range");
    return { liquidity, ...this.#change(nft, liquidity, minimums) };
  }

  /** Burns liquidity. What it was worth is owed until it is collected. */
  decrease(nft: Nft, liquidity: bigint, minimums: Minimums): PairAmounts {
    if (liquidity > this.#stakeOf(nft).liquidity) throw new PoolRevert("the position has less liquidity than that");
    return this.#change(nft, -liquidity, minimums);
  }

  /** Pays all that is owed. The pool rounds on its own account, and can pay a few units less than the manager's. */
  collect(nft: Nft): PairAmounts {
    const { own, pooled, paid } = this.#afterCollecting(nft);
    this.#store(nft, own, pooled);
    return paid;
  }

  /** What `collect` would pay. */
  collectable(nft: Nft): PairAmounts {
    return this.#afterCollecting(nft).paid;
  }

  burn(nft: Nft): void {
    const { liquidity, owed0, owed1 } = this.#stakeOf(nft);
    if (liquidity + owed0 + owed1 > 0n) throw new PoolRevert("the position is not empty");
    this.#nfts.delete(nft.tokenId);
    // A pooled stake with nothing in it behaves as a new one does, so a long run need not keep it.
    const pooled = this.#pooled.get(keyOf(nft)) ?? NO_STAKE;
    if (pooled.liquidity + pooled.owed0 + pooled.owed1 === 0n) this.#pooled.delete(keyOf(nft));
  }

  /** Gives a function that puts the manager back as it is now. */
  checkpoint(): () => void {
    const saved = [new Map(this.#nfts), new Map(this.#pooled), this.#nextId] as const;
    return () => {
      [this.#nfts, this.#pooled, this.#nextId] = saved;
    };
  }

  #change(nft: Nft, delta: bigint, { amount0Min, amount1Min }: Minimums): PairAmounts {
    const { amount0, amount1, ...growth } = this.#poolOf(nft.pool).changeLiquidity(nft, delta);
    if (amount0 < amount0Min || amount1 < amount1Min) throw new PoolRevert("Price slippage check");
    const released = delta < 0n ? { amount0, amount1 } : NOTHING;
    const pooled = this.#pooled.get(keyOf(nft)) ?? NO_STAKE;
    this.#store(nft, updated(this.#stakeOf(nft), growth, delta, released), updated(pooled, growth, delta, released));
    return { amount0, amount1 };
  }

  #afterCollecting(nft: Nft): { own: Stake; pooled: Stake; paid: PairAmounts } {
    let own = this.#stakeOf(nft);
    let pooled = this.#pooled.get(keyOf(nft)) ?? NO_STAKE;
    const pool = this.#poolOf(nft.pool);
    const [lower, upper] = [pool.tickState(nft.tickLower), pool.tickState(nft.tickUpper)];
    if (own.liquidity > 0n && lower !== undefined && upper !== undefined) {
      const growth = feeGrowthInside(pool.head(), lower, upper);
      own = updated(own, growth, 0n, NOTHING);
      pooled = updated(pooled, growth, 0n, NOTHING);
    }
    const paid = { amount0: min(own.owed0, pooled.owed0), amount1: min(own.owed1, pooled.owed1) };
    return {
      own: { ...own, owed0: 0n, owed1: 0n },
      pooled: { ...pooled, owed0: pooled.owed0 - paid.amount0, owed1: pooled.owed1 - paid.amount1 },
      paid,
    };
  }

  #stakeOf({ tokenId }: Nft): Stake {
    return this.#nfts.get(tokenId)?.stake ?? NO_STAKE;
  }

  #store(nft: Nft, stake: Stake, pooled: Stake): void {
    this.readingsStored += firstReadings(this.#stakeOf(nft), stake);
    this.readingsStored += firstReadings(this.#pooled.get(keyOf(nft)) ?? NO_STAKE, pooled);
    this.#nfts.set(nft.tokenId, { ...nft, stake });
    this.#pooled.set(keyOf(nft), pooled);
  }
}

function keyOf({ pool, tickLower, tickUpper }: Nft): string {
  return `${pool} ${tickLower} ${tickUpper}`;
}

function firstReadings(before: FeeGrowth, after: FeeGrowth): number {
  const fields = ["feeGrowth0X128", "feeGrowth1X128"] as const;
  return fields.filter((field) => before[field] === 0n && after[field] !== 0n).length;
}

function updated(stake: Stake, growth: FeeGrowth, delta: bigint, released: PairAmounts): Stake {
  const fees = feesEarned(stake.liquidity, stake, growth);
  return {
    liquidity: stake.liquidity + delta,
    feeGrowth0X128: growth.feeGrowth0X128,
    feeGrowth1X128: growth.feeGrowth1X128,
    owed0: BigInt.asUintN(128, stake.owed0 + fees.amount0 + released.amount0),
    owed1: BigInt.asUintN(128, stake.owed1 + fees.amount1 + released.amount1),
  };
}
