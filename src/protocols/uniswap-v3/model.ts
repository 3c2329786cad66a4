import { UserError } from "../../errors.ts";
import { OutsideTickWindow, Pool, PoolRevert, type TickWork } from "../../math/pool.ts";
import type { Address } from "../../tokens.ts";
import { type Caller, type Moment, type Receipt, Refusal, type Trace } from "../protocol.ts";
import type { UniswapAction } from "./actions.ts";
import { CollectedFees, swapFees } from "./events.ts";
import { Flow } from "./flow.ts";
import { gasOf, gasOfRevert } from "./gas.ts";
import { UniswapReader } from "./reader.ts";
import type { PoolStep, ReplayedPool, ReplayOptions, StepOutcome, UniswapProtocol } from "./replay.ts";
import { findSandwich } from "./sandwich.ts";
import { transact } from "./transact.ts";
import { Twin } from "./twin.ts";
import { type UniswapMarket, type UniswapPosition, viewOf } from "./views.ts";

interface ModelPool extends ReplayedPool {
  readonly state: Pool;
  readonly flow: Flow;
}

/** Uniswap v3, the position manager and our operator, in exact arithmetic. */
export class UniswapModel extends UniswapReader implements UniswapProtocol {
  readonly #pools: readonly ModelPool[];
  readonly #twin: Twin;
  readonly #options: ReplayOptions;
  readonly #collected = new CollectedFees();
  #traces: Trace[] = [];
  #moment: Moment = { time: 0, prices: {} };

  constructor(pools: readonly ReplayedPool[], options: ReplayOptions) {
    super(pools.map(({ info }) => info));
    this.#pools = pools.map((pool) => {
      const state = new Pool(pool.info, pool.start);
      return { ...pool, state, flow: new Flow(state, options.flow) };
    });
    this.#twin = new Twin(this.#pools.map(({ info, state }) => ({ ...info, state })));
    this.#options = options;
  }

  apply({ pool, step }: PoolStep): void {
    const { flow, state, source } = this.#pools[pool] as ModelPool;
    try {
      const result = flow.apply(step);
      if (!this.#options.traced) return;
      const { feeProtocol: _feeProtocol, ...head } = state.head();
      const outcome: StepOutcome = { amount0: result.amount0, amount1: result.amount1, ...head };
      this.#traces.push({ source, row: step.row, outcome });
    } catch (error) {
      if (!(error instanceof OutsideTickWindow || error instanceof PoolRevert)) throw error;
      throw new UserError(
        `${source}, event ${step.row} cannot be replayed with the strategy in the pool: ${error.message}`,
      );
    }
  }

  advance(moment: Moment): void {
    this.#moment = moment;
  }

  trace(): Trace[] {
    const traces = this.#traces;
    this.#traces = [];
    return traces;
  }

  execute(action: UniswapAction, caller: Caller): Receipt {
    const twin = this.#twin;
    const sandwich = this.#options.mev ? findSandwich(twin, action, caller, this.#moment) : undefined;
    const attacked = sandwich && twin.pool(sandwich.pool).state;
    try {
      if (sandwich) attacked?.swap(sandwich.zeroForOne, sandwich.frontRun);
      const before = this.#tickWork();
      const { changes, events } = transact(twin, action, caller);
      const gasUsed = gasOf(action, events, this.#tickWork(before));
      if (sandwich) attacked?.swap(!sandwich.zeroForOne, sandwich.backRun);
      this.#collected.note(events);
      return {
        changes,
        fees: swapFees(this.pools, events),
        gasUsed,
        events: sandwich ? [...events, sandwich.event] : events,
      };
    } catch (error) {
      throw error instanceof PoolRevert ? new Refusal(error.message, gasOfRevert(action)) : error;
    }
  }

  afterBundle(): void {
    for (const { flow } of this.#pools) flow.arbitrage();
  }

  preview<T>(_tokenId: bigint | undefined, work: (twin: Twin) => T): T {
    return this.#twin.preview(() => work(this.#twin));
  }

  positions(user: Address): UniswapPosition[] {
    const { manager } = this.#twin;
    return manager.ownedBy(user).flatMap((nft) => {
      const { info, flow } = this.#pools.find((pool) => pool.info.id === nft.pool) as ModelPool;
      const [uncollected, collected] = [manager.collectable(nft), this.#collected.of(String(nft.tokenId))];
      return viewOf(info, flow.recordedPrice, { ...nft, liquidity: nft.stake.liquidity, uncollected, collected });
    });
  }

  market(): UniswapMarket {
    return { pools: this.#pools.map(({ info, state }) => ({ ...info, ...state.head() })) };
  }

  #tickWork(since?: TickWork): TickWork {
    const count = (kind: keyof TickWork): number =>
      this.#pools.reduce((sum, { state }) => sum + state.tickWork[kind], 0) - (since?.[kind] ?? 0);
    return { initialised: count("initialised"), cleared: count("cleared"), crossed: count("crossed") };
  }
}
