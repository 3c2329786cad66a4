import { expect } from "chai";

/** The attribution's terms, each with its sign, which must come to net PnL. */
export function sumOfAttribution({ attribution: a }) {
  const gains = a.holding + a.fees + a.carry + a.idleInterest;
  return gains - a.impermanentLoss - a.swapFees - a.slippage - a.mev - a.liquidations - a.gas;
}

/** Checks the attribution and each split of PnL against `netPnl`, which is read off the equity curve. */
export function expectToAddUp(performance, netPnl, within = 1e-6) {
  expect(performance.metrics.netPnl).to.be.closeTo(netPnl, within);
  expect(sumOfAttribution(performance), "the attribution").to.be.closeTo(netPnl, within);
  for (const [split, parts] of Object.entries(performance.pnlBy)) {
    const sum = Object.values(parts).reduce((total, part) => total + part, 0);
    expect(sum, `PnL by ${split}`).to.be.closeTo(netPnl, within);
  }
}

export function netPnlOf({ equity }) {
  return equity.at(-1).value - equity[0].value;
}

export function expectNumbersOrNull(metrics) {
  for (const [name, value] of Object.entries(metrics))
    expect(value === null || Number.isFinite(value), name).to.equal(true);
}
