import { SimulatedChain } from "../../../chain/simulated-chain.ts";
import type { Step } from "../../../history/replay/step.ts";
import type { PoolSnapshot } from "../../../math/pool-snapshot.ts";
import type { PoolInfo } from "../pools.ts";
import type { StepOutcome } from "../replay.ts";
import type { ChainPool } from "./deployment.ts";
import { readHead, readTicks } from "./read-pool.ts";
import { Replayer } from "./replayer.ts";
import { setStage } from "./stage.ts";

/** Uniswap's published pool, alone on a chain of its own, with no strategy in it. */
export class RealPool {
  readonly #chain: SimulatedChain;
  readonly #pool: ChainPool;
  readonly #replayer: Replayer;

  private constructor(chain: SimulatedChain, pool: ChainPool, replayer: Replayer) {
    this.#chain = chain;
    this.#pool = pool;
    this.#replayer = replayer;
  }

  static async start(info: PoolInfo, start: PoolSnapshot, time: number, traced = true): Promise<RealPool> {
    const chain = await SimulatedChain.start(time, [info.token0, info.token1]);
    const { replayer: address, pools } = await setStage(chain, [{ info, start }]);
    const pool = pools[0] as ChainPool;
    const replayer = new Replayer(chain, { address, pool, recordedPrice: start.sqrtPriceX96, flow: "volume", traced });
    return new RealPool(chain, pool, replayer);
  }

  replay(steps: readonly Step[]): Promise<StepOutcome[]> {
    return this.#replayer.replay(steps);
  }

  /** As the contract's own getters give it. */
  async snapshot(): Promise<PoolSnapshot> {
    const { address, tickSpacing, tickWindow } = this.#pool;
    const at = { client: this.#chain.client, address };
    return { ...(await readHead(at)), ...(tickWindow && { tickWindow }), ticks: await readTicks(at, tickSpacing) };
  }

  close(): Promise<void> {
    return this.#chain.close();
  }
}
