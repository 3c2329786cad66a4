import { PoolRevert } from "../../math/pool.ts";
import { largestPassing } from "../../math/search.ts";
import { worth } from "../../tokens.ts";
import type { Caller, Moment } from "../protocol.ts";
import type { UniswapAction } from "./actions.ts";
import type { SwapEvent, UniswapEvent } from "./events.ts";
import { transact } from "./transact.ts";
import type { Twin } from "./twin.ts";

/** An attacker's two exact-input swaps: one the victim's way just before, and one back just after. */
export interface Sandwich {
  readonly pool: string;
  readonly zeroForOne: boolean;
  readonly frontRun: bigint;
  readonly backRun: bigint;
  readonly event: UniswapEvent;
}

/** Two swaps straight against the pool, from a searcher's own contract. */
const ATTACKER_GAS = 220_000;
/** The largest front-run that is tried, as a power of two times the victim's own input. */
const LARGEST_DOUBLING = 20n;

/** The most profitable sandwich of an action's first swap that still lets the action succeed, if any pays its gas. */
export function findSandwich(twin: Twin, action: UniswapAction, caller: Caller, moment: Moment): Sandwich | undefined {
  const clean = unlessItReverts(() => twin.preview(() => firstSwap(transact(twin, action, caller).events)));
  if (clean === undefined) return undefined;
  const pool = twin.pool(clean.pool);
  const zeroForOne = clean.tokenIn === pool.token0.symbol;

  const attack = (frontRun: bigint): (Sandwich & { profit: bigint }) | undefined =>
    unlessItReverts(() =>
      twin.preview(() => {
        const front = pool.state.swap(zeroForOne, frontRun);
        const victim = firstSwap(transact(twin, action, caller).events) ?? clean;
        const backRun = zeroForOne ? -front.amount1 : -front.amount0;
        const back = pool.state.swap(!zeroForOne, backRun);
        const profit = zeroForOne ? -back.amount0 - front.amount0 : -back.amount1 - front.amount1;
        const event = { type: "sandwich", pool: pool.id, ...lossOf(clean, victim), profitToken: clean.tokenIn, profit };
        return { pool: pool.id, zeroForOne, frontRun, backRun, profit, event: event as UniswapEvent };
      }),
    );

  const survived = largestPassing(clean.amountIn << LARGEST_DOUBLING, (frontRun) => attack(frontRun) !== undefined);
  // Profit mostly peaks at the victim's limit, but can peak sooner where the liquidity changes.
  const attacks = [0n, 1n, 2n, 3n, 4n].flatMap((halvings) => attack(survived >> halvings) ?? []);
  const [best] = attacks.sort((a, b) => Number(b.profit - a.profit));
  if (best === undefined) return undefined;
  const gain = worth({ [clean.tokenIn]: best.profit }, moment.prices, [pool.token0, pool.token1]);
  return gain > ATTACKER_GAS * (moment.gasUnitCost ?? 0) ? best : undefined;
}

function firstSwap(events: readonly UniswapEvent[]): SwapEvent | undefined {
  return events.find((event) => event.type === "swap");
}

/** An exact output costs more; any other swap brings less for each unit put in. */
function lossOf(clean: SwapEvent, victim: SwapEvent): { token: string; loss: bigint } {
  if (victim.amountOut === clean.amountOut) return { token: clean.tokenIn, loss: victim.amountIn - clean.amountIn };
  return { token: clean.tokenOut, loss: (clean.amountOut * victim.amountIn) / clean.amountIn - victim.amountOut };
}

function unlessItReverts<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof PoolRevert) return undefined;
    throw error;
  }
}
