import { expect } from "chai";
import { drawTrajectory, missingDirection } from "../../src/protection/draw-trajectory.ts";
import { LEVEL_COLUMNS, mapColumns } from "../../src/protection/trajectory.ts";
import { trajectory } from "./fixtures.ts";

const HOURS = 1000;
/** Every level spells out the hour of the history that it comes from. */
const HISTORY = trajectory(HOURS, {
  btc: (hour) => 20_000 * (1.5 + Math.sin((hour * 2 * Math.PI) / 250)),
  eth: (hour) => 1000 * (2 + Math.sin((hour * 2 * Math.PI) / 100)),
  ...mapColumns(LEVEL_COLUMNS, (name) => (hour) => hour + LEVEL_COLUMNS.indexOf(name) / 100),
});
const SETTINGS = {
  num_trajectories: 20,
  pattern_num_hours: 30,
  initial_prices: { btc: 31_000, eth: 1700 },
  horizon: 7,
  bullishness: 0.5,
};

describe("drawing a protection trajectory", () => {
  it("starts at the prices asked for, and lasts the horizon", () => {
    const { columns } = drawTrajectory(HISTORY, SETTINGS, 1, 1);
    expect([columns.btc[0], columns.eth[0]]).to.deep.equal([31_000, 1700]);
    for (const series of Object.values(columns)) expect(series).to.have.length(7 * 24 + 1);
  });

  it("takes both returns, the slippage and the rates of an hour from one hour of history", () => {
    const { columns } = drawTrajectory(HISTORY, SETTINGS, 1, 2);
    for (let hour = 1; hour <= 7 * 24; hour++) {
      const source = columns[LEVEL_COLUMNS[0]][hour];
      for (const name of LEVEL_COLUMNS) expect(columns[name][hour]).to.equal(HISTORY.columns[name][source]);
      for (const token of ["btc", "eth"]) {
        const [drawn, real] = [columns[token], HISTORY.columns[token]];
        expect(drawn[hour] / drawn[hour - 1]).to.be.closeTo(real[source] / real[source - 1], 1e-12);
      }
    }
  });

  for (const length of [1, 30, 50]) {
    it(`is made of blocks of ${length} hours`, () => {
      const sources = drawTrajectory(HISTORY, { ...SETTINGS, pattern_num_hours: length }, 1, 1).columns[
        LEVEL_COLUMNS[0]
      ];
      const seams = [...sources.keys()].filter((hour) => hour > 1 && sources[hour] !== (sources[hour - 1] % HOURS) + 1);
      expect(seams.filter((hour) => (hour - 1) % length !== 0)).to.deep.equal([]);
      expect(seams.length).to.be.at.least(0.95 * Math.floor(167 / length));
    });
  }

  for (const bullishness of [0, 0.15, 0.5, 1]) {
    it(`rises in exactly ${bullishness} of the scenarios`, () => {
      const paths = Array.from({ length: 20 }, (_, index) =>
        drawTrajectory(HISTORY, { ...SETTINGS, bullishness }, 1, index + 1),
      );
      const rising = paths.filter(({ columns }) => columns.btc.at(-1) / 31_000 + columns.eth.at(-1) / 1700 > 2);
      expect(rising).to.have.length(20 * bullishness);
      expect(new Set(paths.map(({ columns }) => columns.eth.at(-1))).size).to.equal(20);
    });
  }

  it("depends on the seed", () => {
    expect(drawTrajectory(HISTORY, SETTINGS, 1, 1)).to.deep.equal(drawTrajectory(HISTORY, SETTINGS, 1, 1));
    expect(drawTrajectory(HISTORY, SETTINGS, 1, 1)).not.to.deep.equal(drawTrajectory(HISTORY, SETTINGS, 2, 1));
  });

  it("knows when the history cannot give a direction", () => {
    const falling = trajectory(HOURS, { eth: (hour) => 2000 - hour });
    expect(missingDirection(falling, SETTINGS, 1)).to.equal("rise");
    expect(missingDirection(falling, { ...SETTINGS, bullishness: 0 }, 1)).to.equal(undefined);
  });
});
