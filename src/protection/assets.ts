export const STABLE = 0;
export const BTC = 1;
export const ETH = 2;

/** An index into `PerAsset`. The simulation does its sums in floats: whole tokens, and dollars with STABLE at 1. */
export type Asset = typeof STABLE | typeof BTC | typeof ETH;
export type Volatile = typeof BTC | typeof ETH;
export type PerAsset<T = number> = [stable: T, btc: T, eth: T];

export const ASSETS: readonly Asset[] = [STABLE, BTC, ETH];
export const VOLATILE: readonly Volatile[] = [BTC, ETH];

/** How the inputs name an asset: in lower case as a token, and in upper case as a lending reserve. */
export const TOKEN_NAMES = ["stable", "btc", "eth"] as const;
export const RESERVE_NAMES = ["STABLE", "WBTC", "WETH"] as const;
export type TokenName = (typeof TOKEN_NAMES)[Asset];

export function perAsset<T>(valueFor: (asset: Asset) => T): PerAsset<T> {
  return [valueFor(STABLE), valueFor(BTC), valueFor(ETH)];
}

export function zeros(): PerAsset {
  return [0, 0, 0];
}

export function dot(a: PerAsset, b: PerAsset): number {
  return a[STABLE] * b[STABLE] + a[BTC] * b[BTC] + a[ETH] * b[ETH];
}

/** The asset with the highest value, the first of them in a tie. */
export function largest(values: PerAsset): Asset {
  const volatile = values[ETH] > values[BTC] ? ETH : BTC;
  return values[volatile] > values[STABLE] ? volatile : STABLE;
}

export function byToken<T>(values: PerAsset<T>): Record<TokenName, T> {
  return { stable: values[STABLE], btc: values[BTC], eth: values[ETH] };
}

export function fromTokens<T>({ stable, btc, eth }: Readonly<Record<TokenName, T>>): PerAsset<T> {
  return [stable, btc, eth];
}
