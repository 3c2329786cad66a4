// Sizes a request on a twin of the chain, with the planner that backtests use.
import { type Address, erc20Abi, isAddressEqual } from "viem";
import { readPosition } from "../calls/position.ts";
import { UserError } from "../errors.ts";
import { PoolRevert } from "../math/pool.ts";
import { Refusal } from "../protocols/protocol.ts";
import type { PositionAction } from "../protocols/uniswap-v3/actions.ts";
import type { ChainPool, Deployment } from "../protocols/uniswap-v3/chain/deployment.ts";
import { withTwin } from "../protocols/uniswap-v3/chain/load-twin.ts";
import { readHead } from "../protocols/uniswap-v3/chain/read-pool.ts";
import { planPosition } from "../protocols/uniswap-v3/plan-position.ts";
import { type Outcome, transact } from "../protocols/uniswap-v3/transact.ts";
import { strategyPool } from "../strategy/pool-view.ts";
import type { Amounts, Token } from "../tokens.ts";
import { type Exchange, findChainPool } from "./find-pool.ts";
import { type Native, type Request, wishOf } from "./request.ts";

/** One account at the operator on one chain. */
export interface Desk extends Exchange, Native {
  readonly operator: Address;
  readonly account: Address;
}

/** One call to the operator, sized and with its minimum amounts. */
export interface Order {
  readonly pool: ChainPool;
  /** Quote per base, when it was planned. */
  readonly price: number;
  readonly action: PositionAction;
  /** The pool's token that is paid or received as the native coin, if either is. */
  readonly unwrapped: Token | undefined;
  /** What happens if the pool stands still. */
  readonly expected: Outcome;
}

export function deploymentOf(desk: Desk, pool: ChainPool): Deployment {
  return { ...desk, pools: [pool] };
}

export async function planOrder(desk: Desk, request: Request): Promise<Order> {
  const { client, account } = desk;
  const tokenId = request.type === "open" ? undefined : request.id;
  const poolText = request.type === "open" ? request.pool : await poolOfOwnPosition(desk, request.id);
  const pool = await findChainPool(desk, poolText, request.quote);
  const head = await readHead({ client, address: pool.address, blockNumber: await client.getBlockNumber() });
  const market = strategyPool({ ...pool, ...head });
  const { intent, unwrapped } = wishOf(request, pool, market, desk);
  const wallet = await readWallet(desk, pool, unwrapped);

  const context = { user: account, wallet, time: 0, prices: {}, decidedPrices: {} };
  try {
    return await withTwin(deploymentOf(desk, pool), tokenId, (twin) => {
      const action = twin.preview(() => planPosition(twin, intent, context));
      return { pool, price: market.price, action, unwrapped, expected: transact(twin, action, context) };
    });
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof PoolRevert)) throw error;
    const named = unwrapped ? error.message.replace(` ${unwrapped.symbol},`, ` ${desk.nativeToken},`) : error.message;
    throw new UserError(`Cannot ${request.type}: ${named.replace("maxImpact", "--max-impact")}. Nothing was sent.`);
  }
}

async function poolOfOwnPosition(desk: Desk, tokenId: bigint): Promise<Address> {
  const { owner, pool } = await readPosition(desk.client, desk, tokenId);
  if (isAddressEqual(owner, desk.account)) return pool.address;
  throw new UserError(`--id: position ${tokenId} belongs to ${owner}, and the key is ${desk.account}'s.`);
}

async function readWallet({ client, account }: Desk, pool: ChainPool, unwrapped: Token | undefined): Promise<Amounts> {
  const balanceOf = (token: Token, address: Address): Promise<bigint> =>
    token === unwrapped
      ? client.getBalance({ address: account })
      : client.readContract({ address, abi: erc20Abi, functionName: "balanceOf", args: [account] });
  const [balance0, balance1] = await Promise.all([
    balanceOf(pool.token0, pool.address0),
    balanceOf(pool.token1, pool.address1),
  ]);
  return { [pool.token0.symbol]: balance0, [pool.token1.symbol]: balance1 };
}
