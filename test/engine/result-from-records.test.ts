import { expect } from "chai";
import { backtest } from "../../src/engine/backtest.ts";
import { Recorder } from "../../src/engine/recorder.ts";
import { sampleRecord } from "../../src/engine/records.ts";
import { resultFromRecords } from "../../src/engine/result-from-records.ts";
import { describePool } from "../../src/protocols/uniswap-v3/pools.ts";
import { pathHistory, USDC, WETH } from "../support/markets.ts";
import { expectToAddUp } from "../support/results.ts";

const tokens = [USDC, WETH];
const facts = {
  engine: "paper",
  fidelity: "live",
  strategy: "own",
  configHash: "",
  settings: {},
  warnings: [],
  quote: "USDC",
  tokens,
};

const sample = (time, price, weth) =>
  sampleRecord(
    { time, prices: { USDC: 1, WETH: price }, balances: { WETH: BigInt(weth) * 10n ** 18n }, protocols: {} },
    tokens,
  );

describe("a result from records", () => {
  it("is the backtest's own, from its records stored as JSON", async () => {
    const history = pathHistory([2000, 2050, 2200, 2201, 2100, 1900, 1950], { seconds: 600 });
    const log = [];
    const { add } = Recorder.prototype;
    Recorder.prototype.add = function (record) {
      log.push(JSON.stringify(record));
      add.call(this, record);
    };
    const expected = await backtest({ history, strategy: "recentre", interval: 600, delay: 0 }).finally(() => {
      Recorder.prototype.add = add;
    });
    const result = resultFromRecords(
      { ...facts, pools: [describePool(history.pool)] },
      log.map((line) => JSON.parse(line)),
    );
    for (const key of ["equity", "attribution", "pnlBy", "byToken", "balances", "positions", "trades", "gas"]) {
      expect(result[key], key).to.deep.equal(expected[key]);
    }
    expect(result.metrics.peakPoolShare / expected.metrics.peakPoolShare).to.be.closeTo(1, 0.1);
    expect(result.metrics).to.include({ volume: null, markout1m: null, rebalances: expected.metrics.rebalances });
  });

  it("counts a change that no trade explains as a deposit, and not as profit", () => {
    const result = resultFromRecords({ ...facts, pools: [] }, [
      sample(0, 100, 1),
      sample(1, 110, 11),
      sample(2, 121, 11),
    ]);
    expect(result.metrics.totalReturn).to.be.closeTo(0.21, 1e-12);
    expect(result.metrics).to.include({ pnlVsHold: 0, maxDrawdown: 0 });
    expectToAddUp(result, 10 + 11 * 11);
  });

  it("sets a loss in the very second of the start, or of a deposit, against the capital that then bore it", () => {
    const returnOf = (...samples) => resultFromRecords({ ...facts, pools: [] }, samples).metrics.totalReturn;
    expect(returnOf(sample(0, 100, 1), sample(0, 99, 1))).to.be.closeTo(-0.01, 1e-12);
    expect(returnOf(sample(0, 100, 1), sample(5, 100, 10), sample(5, 99, 10))).to.be.closeTo(-0.01, 1e-12);
  });
});
