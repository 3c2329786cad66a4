import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import hre from "hardhat";
import { colouredPixels, describeWithBrowser, openPage } from "../../support/browser.ts";
import { mustRun, runTask } from "../../support/run-task.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { historyFolder, readJson, strategyFile } from "../fixtures.ts";

const HOSTILE = "<img src=x onerror=alert(1)>";

describeWithBrowser("the studies' tasks and their reports", () => {
  let common;
  before(() => {
    common = { history: historyFolder({ duration: "2d" }), strategy: strategyFile(), workers: "1" };
  });

  const grid = JSON.stringify({ width: [0.01, 0.05], mode: [HOSTILE, "=1+1"] });
  const studies = {
    sweep: { flags: { grid }, charts: 1, heatCells: 4, says: "Deflated Sharpe ratio", quotes: HOSTILE },
    "cross-validate": { flags: { grid, folds: "2" }, charts: 0, heatCells: 12, says: "held out", quotes: HOSTILE },
    "walk-forward": { flags: { grid, train: "1d" }, charts: 1, heatCells: 0, says: "out of sample", quotes: HOSTILE },
    "monte-carlo": { flags: { paths: "8" }, charts: 3, heatCells: 0, says: "Expected shortfall", quotes: "8 paths" },
    stress: { flags: {}, charts: 5, heatCells: 0, says: "Time to recover", quotes: "liquidity -90%" },
  };

  for (const [name, { flags, charts, heatCells, says, quotes }] of Object.entries(studies)) {
    it(`${name} prints a summary, and its page draws offline with the user's text as text`, async () => {
      const out = scratchFolder();
      const { stdout } = await mustRun(hre, name, { ...common, ...flags, out });
      expect(stdout)
        .to.include(says)
        .and.not.match(/NaN|undefined/);
      expect(readJson(out, `${name}.json`).format).to.equal(1);
      expect(readFileSync(join(out, `${name}.csv`), "utf8"))
        .to.include("maxDrawdown")
        .and.not.match(/(^|,)=/m);

      const { page, problems } = await openPage(readFileSync(join(out, "report.html"), "utf8"));
      expect(await page.innerText("body"))
        .to.include(says)
        .and.include(quotes);
      expect(Object.values(await colouredPixels(page)).filter((count) => count > 100)).to.have.length(charts);
      expect(await page.locator("table.heat td").count()).to.equal(heatCells);
      expect(problems).to.deep.equal([]);
    });
  }

  it("fails, and says why, when every run does", async () => {
    const { error, stdout } = await runTask(hre, "sweep", {
      ...common,
      strategy: "recentre",
      grid: '{"width":[0,-1]}',
    });
    expect(error).to.match(/Every run failed\. The first: .*a width of 0 gives an empty range/);
    expect(stdout).to.equal("");
  });
});
