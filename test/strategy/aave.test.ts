import { expect } from "chai";
import { aave, backtest, exposure, protect } from "../../index.ts";
import { userErrorOf } from "../support/errors.ts";
import {
  attributed,
  failures,
  lendingFolder,
  lendingHistory,
  reserve,
  START,
  scripted,
  wethPrices,
} from "../support/lending.ts";

const lending = lendingFolder();

/** 10,000 USDC, a decision every hour, a price every ten minutes, and swaps that cost 0.1%. */
async function run(prices, steps, more = {}) {
  const { strategy, seen } = scripted(...steps);
  const padded = [...prices, ...Array(19 - prices.length).fill(prices.at(-1))];
  const costs = { spotFee: 0.001, spotSlippage: 0 };
  const result = await backtest({ lending, prices: wethPrices(...padded), strategy, delay: 0, ...costs, ...more });
  return { ...result, seen, last: seen.at(-1) };
}

const position = (direction, leverage, more) => (snapshot) =>
  aave[direction](snapshot, { token: "WETH", capital: 10_000, leverage, ...more });

describe("leverage from a loan and a swap", () => {
  for (const [direction, leverage, size] of [
    ["long", 1, 5],
    ["long", 4, 20],
    ["short", 0.5, -2.5],
    ["short", 3, -15],
  ]) {
    it(`opens a ${direction} at ${leverage}×, and unwinds it into the quote token`, async () => {
      const result = await run([2000], [position(direction, leverage), aave.unwind]);
      expect(failures(result)).to.deep.equal([]);
      expect(exposure(result.seen[1], "WETH")).to.be.closeTo(size, Math.abs(size) * 0.0011);
      expect(aave.account(result.last)).to.equal(undefined);
      expect(result.last.wallet.WETH).to.be.below(0.001);
      const roundTrip = 2 * 0.001 * Math.abs(size) * 2000;
      expect(result.last.wallet.USDC).to.be.closeTo(10_000 - roundTrip, 1);
    });
  }

  it("says how much leverage the LTV allows, and reaches more in e-mode", async () => {
    expect(await userErrorOf(() => run([2000], [position("long", 6)]))).to.match(/allows a leverage of 4\.\d+, not 6/);
    const eModes = [{ id: 1, ltv: 0.93, liquidationThreshold: 0.95, liquidationBonus: 0.01, assets: ["USDC", "WETH"] }];
    const result = await run([2000], [position("long", 6, { eMode: 1 }), aave.unwind], { risk: { eModes } });
    expect(failures(result)).to.deep.equal([]);
    expect(aave.account(result.seen[1]).healthFactor).to.be.closeTo((6 * 0.95) / 5, 0.002);
    expect(aave.account(result.last)).to.equal(undefined);
  });

  it("says what to do when the collateral has no LTV, or the run no market", async () => {
    const closed = { risk: { USDC: { ltv: 0 } } };
    expect(await userErrorOf(() => run([2000], [position("short", 1)], closed))).to.include(
      `--risk '{"USDC": {"ltv": 0.82}}'`,
    );
    expect(
      await userErrorOf(() => run([2000], [position("short", 1)], { lending: undefined, quote: "USDC" })),
    ).to.include("--lending");
  });

  it("unwinds several deposits and loans, one of them in the same token", async () => {
    const market = lendingFolder(lendingHistory([reserve("USDC", 6), reserve("WETH", 18), reserve("WBTC", 8)]));
    const prices = { times: [START, START + 7200], prices: { WETH: [2000, 2000], WBTC: [40_000, 40_000] } };
    const open = () => [
      aave.supply("WETH", 5),
      aave.supply("USDC", 3000),
      aave.borrow("WBTC", 0.15),
      aave.borrow("WETH", 1.5),
    ];
    const result = await run([2000], [open, aave.unwind], { lending: market, prices, capital: "3000 USDC, 5 WETH" });
    expect(failures(result)).to.deep.equal([]);
    expect(aave.account(result.last)).to.equal(undefined);
    expect(result.last.value).to.be.closeTo(13_000, 20);
  });
});

describe("triggers on an Aave account", () => {
  const cases = [
    ["long", { stopLoss: 1900 }, [2000, 1950, 1890, 2000], "stop-loss", 1890],
    ["long", { trailingStop: 0.05 }, [2000, 2200, 2080, 2200], "trailing-stop", 2080],
    ["short", { stopLoss: 2100 }, [2000, 2050, 2110, 2000], "stop-loss", 2110],
    ["short", { takeProfit: 1800 }, [2000, 1850, 1790, 2000], "take-profit", 1790],
  ];
  for (const [direction, stops, prices, cause, price] of cases) {
    it(`close a ${direction} by ${cause} between decisions`, async () => {
      const result = await run(prices, [position(direction, 2, { stops })]);
      expect(failures(result)).to.deep.equal([]);
      const closing = result.trades.filter((trade) => trade.cause !== "decision");
      expect(new Set(closing.map((trade) => `${trade.cause} ${trade.executedAt - START}`))).to.deep.equal(
        new Set([`${cause} 1200`]),
      );
      const profit = (direction === "long" ? 10 : -10) * (price - 2000);
      expect(result.last.wallet.USDC).to.be.closeTo(10_000 + profit - 0.001 * 10 * (2000 + price), 3);
    });
  }

  it("sell a plain deposit", async () => {
    const deposit = () => protect(aave.supply("WETH", "all"), { stopLoss: 1900 });
    const { last } = await run([2000, 1800, 1000], [deposit], { capital: "1 WETH" });
    expect(last.wallet.USDC).to.be.closeTo(1800 * 0.999, 0.01);
  });
});

describe("Aave in a run", () => {
  const nearLimit = () => [aave.supply("WETH", 5), aave.borrow("USDC", 7900)];

  it("liquidates on a dip between decisions, all at once below a health factor of 0.95", async () => {
    const { trades, equity } = await run([2000, 1990, 1700, 2000], [nearLimit], { capital: "5 WETH" });
    const [{ executedAt, events }, ...more] = trades.filter(({ cause }) => cause === "liquidation");
    expect([executedAt - START, more]).to.deep.equal([1200, []]);
    expect(Number(events[0].repaid) / 1e6).to.be.closeTo(7900, 0.02);
    expect(equity.at(-1).value).to.be.closeTo(7900 + (5 - (7900 * 1.05) / 1700) * 2000, 0.1);
  });

  it("reports interest, the lowest health factor, leverage, net delta and the liquidation, and they add up", async () => {
    const result = await run([2000, 1990, 1840, 2000], [nearLimit], { capital: "5 WETH" });
    const { metrics, attribution, equity } = result;
    const [before, after] = [1200, 9600].map((seconds) => seconds / (365 * 86_400));
    const left = 5 - (3950 * 1.05) / 1840;
    expect(metrics.liquidations).to.equal(1);
    expect(metrics.liquidationLoss).to.be.closeTo(3950 * 0.05, 0.01);
    expect(metrics.lowestHealthFactor).to.be.closeTo((5 * 1840 * 0.85) / 7900, 1e-5);
    expect(metrics.interestPaid).to.be.closeTo(0.05 * (7900 * before + 3950 * after), 1e-4);
    expect(metrics.interestEarned).to.be.closeTo(0.02 * 2000 * (5 * before + left * after), 2e-3);
    expect(metrics.peakLeverage).to.be.closeTo(7900 / (9200 + 7900 - 7900), 1e-4);
    expect(metrics.netDelta).to.be.closeTo((left * 2000) / equity.at(-1).value, 1e-4);
    expect(attribution.carry).to.be.closeTo(metrics.interestEarned - metrics.interestPaid, 1e-9);
    expect(attribution.liquidations).to.be.closeTo(3950 * 0.05, 0.01);
    expect(attributed(result)).to.be.closeTo(equity.at(-1).value - 10_000, 1e-6);
  });

  it("leaves a debt that the collateral could not cover", async () => {
    const { last } = await run([2000, 1000], [nearLimit], { capital: "5 WETH" });
    expect(aave.account(last)).to.deep.include({ supplied: {}, healthFactor: 0 });
    expect(Number(aave.account(last).debts.USDC) / 1e6).to.be.closeTo(7900 - 5000 / 1.05, 0.1);
  });

  it("keeps to the list of assets never to trade, and to a gas limit", async () => {
    const steps = [() => aave.supply("WETH", 1), () => ({ ...aave.supply("USDC", 1), gasLimit: 60_000 })];
    const result = await run([2000], steps, { capital: "1 WETH, 1 USDC", neverTrade: "WETH" });
    expect(failures(result)).to.deep.equal([
      "supply: WETH is on the list of assets never to trade",
      "supply: out of gas",
    ]);
  });
});
