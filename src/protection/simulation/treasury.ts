// What the vault does with its tokens between claims: the collateral buffer, then the yield router.
import { ASSETS, BTC, ETH, type PerAsset, perAsset, STABLE, TOKEN_NAMES, VOLATILE } from "../assets.ts";
import type { Book } from "./book.ts";
import { type Forecast, forecast } from "./forecast.ts";
import type { Stage } from "./stage.ts";

/** Dollars. Without it, the vault would sell each hour's yield as it came. */
const SMALLEST_TRADE = 100;

/** Returns the forecast at `price_drop_buy`. */
export function manageTreasury(stage: Stage, book: Book): Forecast {
  const { price_drop_buy, price_drop_sell } = stage.settings.buffer_strategy_params;
  const near = forecast(stage, book, price_drop_buy);
  const floors = needsOf(stage, near);
  const far = needsOf(stage, forecast(stage, book, price_drop_sell));
  const ceilings = perAsset((asset) => Math.max(floors[asset], far[asset], stage.vault.capital[asset]));

  fillBuffer(stage, floors);
  trimBuffer(stage, ceilings);
  routeToYield(stage, floors);
  return near;
}

function needsOf({ settings }: Stage, { claims, foreclosures }: Forecast): PerAsset {
  const { claim_need_multiplier, foreclosure_need_multiplier } = settings.buffer_strategy_params;
  return perAsset((asset) => claims[asset] * claim_need_multiplier + foreclosures[asset] * foreclosure_need_multiplier);
}

/** BTC and ETH may take the STABLE set aside for foreclosures, which a flash loan can stand in for. */
function fillBuffer({ market, vault }: Stage, floors: PerAsset): void {
  const keep: PerAsset = [0, floors[BTC], floors[ETH]];
  for (const asset of [BTC, ETH, STABLE] as const) {
    const short = floors[asset] - vault.holding(asset);
    if (short * market.prices[asset] >= SMALLEST_TRADE) vault.acquire(asset, short, "background", keep);
  }
}

/** Sells what is above its ceiling, then spends spare STABLE on any of the starting capital that has been sold. */
function trimBuffer({ market, vault }: Stage, ceilings: PerAsset): void {
  for (const asset of VOLATILE) {
    const excess = vault.holding(asset) - ceilings[asset];
    if (excess * market.prices[asset] >= SMALLEST_TRADE) vault.sell(asset, excess, "background");
  }
  const keep: PerAsset = [ceilings[STABLE], Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (const asset of VOLATILE) {
    const missing = (vault.capital[asset] - vault.holding(asset)) * market.prices[asset];
    const dollars = Math.min(missing, vault.holding(STABLE) - ceilings[STABLE]);
    if (dollars >= SMALLEST_TRADE) vault.acquire(asset, dollars / market.prices[asset], "background", keep);
  }
}

/** A deposit that has left its band goes back to the middle of it, or to the most that the pool may take. */
function routeToYield({ settings, market, vault }: Stage, floors: PerAsset): void {
  const { lower_bound, upper_bound, max_participation, pool_sizes } = settings.mm_router_params;
  for (const asset of ASSETS) {
    const available = Math.max(0, vault.holding(asset) - floors[asset]);
    const others = pool_sizes[TOKEN_NAMES[asset]] / market.prices[asset];
    const cap = max_participation === 1 ? available : (others * max_participation) / (1 - max_participation);
    const deployed = vault.deployed(asset);
    if (deployed < available * lower_bound || deployed > Math.min(cap, available * upper_bound)) {
      vault.deploy(asset, Math.min(cap, (available * (lower_bound + upper_bound)) / 2) - deployed);
    }
  }
}
