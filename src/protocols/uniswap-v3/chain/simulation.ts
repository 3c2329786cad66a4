import type { SimulatedChain } from "../../../chain/simulated-chain.ts";
import type { Step } from "../../../history/replay/step.ts";
import { installOperator } from "../../../operator/install.ts";
import type { Address } from "../../../tokens.ts";
import type { Caller, Moment, Receipt, Trace } from "../../protocol.ts";
import type { UniswapAction } from "../actions.ts";
import type { PoolStep, ReplayedPool, ReplayOptions, UniswapProtocol } from "../replay.ts";
import { findSandwich } from "../sandwich.ts";
import { UniswapAdapter } from "./adapter.ts";
import type { ChainPool, Deployment } from "./deployment.ts";
import { Replayer } from "./replayer.ts";
import { setStage } from "./stage.ts";

interface DrivenPool {
  readonly id: string;
  readonly source: string;
  readonly replayer: Replayer;
}

/** Uniswap's real contracts on a simulated chain. The strategy trades through the router and `PositionOperator`. */
export async function simulateUniswap(
  chain: SimulatedChain,
  pools: readonly ReplayedPool[],
  users: readonly Address[],
  options: ReplayOptions,
): Promise<UniswapProtocol> {
  const stage = await setStage(chain, pools);
  const { operator } = await installOperator(chain, stage, users);
  const driven = pools.map(({ info, source, start }, index) => {
    const [address, pool] = [stage.replayer, stage.pools[index] as ChainPool];
    const replayer = new Replayer(chain, { ...options, address, pool, recordedPrice: start.sqrtPriceX96 });
    return { id: info.id, source, replayer };
  });
  const deployment = { ...stage, client: chain.client, operator, routerKind: "SwapRouter" } as const;
  return new UniswapSimulation(chain, deployment, driven, options.mev);
}

class UniswapSimulation extends UniswapAdapter implements UniswapProtocol {
  readonly #chain: SimulatedChain;
  readonly #driven: readonly DrivenPool[];
  readonly #mev: boolean;
  #queue: PoolStep[] = [];
  #traces: Trace[] = [];
  #moment: Moment = { time: 0, prices: {} };

  constructor(chain: SimulatedChain, deployment: Deployment, driven: readonly DrivenPool[], mev: boolean) {
    super(deployment, { valuationPrice: ({ id }) => replayerOf(driven, id).recordedPrice });
    this.#chain = chain;
    this.#driven = driven;
    this.#mev = mev;
  }

  apply(event: PoolStep): void {
    this.#queue.push(event);
  }

  override async advance(moment: Moment): Promise<void> {
    super.advance(moment);
    this.#moment = moment;
    const queue = this.#queue;
    this.#queue = [];
    // Pools do not touch each other, so each takes its own steps in a run. The traces keep the order of arrival.
    const outcomes = [];
    for (const [index, { replayer }] of this.#driven.entries()) {
      const steps: Step[] = queue.filter(({ pool }) => pool === index).map(({ step }) => step);
      outcomes.push((await replayer.replay(steps)).values());
    }
    for (const { pool, step } of queue) {
      const outcome = outcomes[pool]?.next().value;
      if (outcome) this.#traces.push({ source: (this.#driven[pool] as DrivenPool).source, row: step.row, outcome });
    }
    this.#chain.setTime(moment.time);
  }

  trace(): Trace[] {
    return this.#traces.splice(0);
  }

  async execute(action: UniswapAction, caller: Caller): Promise<Receipt> {
    const tokenId = "tokenId" in action ? action.tokenId : undefined;
    const sandwich = this.#mev
      ? await this.preview(tokenId, (twin) => findSandwich(twin, action, caller, this.#moment))
      : undefined;
    if (sandwich === undefined) return this.#chain.execute(this, action, caller.user, caller.gasLimit);

    const attacker = replayerOf(this.#driven, sandwich.pool);
    await attacker.trade(sandwich.zeroForOne, sandwich.frontRun);
    const receipt = await this.#chain.execute(this, action, caller.user, caller.gasLimit);
    await attacker.trade(!sandwich.zeroForOne, sandwich.backRun);
    return { ...receipt, events: [...receipt.events, sandwich.event] };
  }

  async afterBundle(): Promise<void> {
    for (const { replayer } of this.#driven) await replayer.arbitrage();
  }
}

function replayerOf(driven: readonly DrivenPool[], id: string): Replayer {
  return (driven.find((pool) => pool.id === id) as DrivenPool).replayer;
}
