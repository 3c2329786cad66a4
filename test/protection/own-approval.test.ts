import { expect } from "chai";
import { readExperiment } from "../../src/protection/inputs/experiment.ts";
import { loadApproval } from "../../src/protection/inputs/own-approval.ts";
import { runScenario } from "../../src/protection/scenario.ts";
import { userErrorOf } from "../support/errors.ts";
import { experimentFolder } from "./experiment-folder.ts";
import { ETH_FOR_STABLE, LONE_BORROWER, scenarioWith, trajectory } from "./fixtures.ts";

const USUAL = {
  promised_amount: 75_000 / 0.83 - 75_000,
  num_disbursements: 3,
  policy_type: "OCL",
  policy_duration: 10,
};

/** The terms of the policies that the lone borrower is sold. */
async function soldBy(source, changes = {}, files = {}) {
  const all = { ...LONE_BORROWER, ...changes, "decisioning_params.approve": "mine.ts", "manifest.mode": "single" };
  const { approval, settings } = await readExperiment(experimentFolder(all, { "mine.ts": source, ...files }));
  const scenario = scenarioWith(all, trajectory(24, { eth: 2000 }), [ETH_FOR_STABLE]);
  const { insurer } = runScenario(scenario, loadApproval(approval, settings.decisioning_params));
  return insurer.book.all.map((policy) => policy.terms);
}

describe("a user's own approval function", () => {
  it("declines with false or nothing, and takes the usual terms with true", async () => {
    expect(await soldBy("export default () => false;")).to.deep.equal([]);
    expect(await soldBy("export default () => {};")).to.deep.equal([]);
    expect(await soldBy("export function approve() { return true; }")).to.deep.equal([USUAL]);
  });

  it("sets some terms from the application, with the help of another file", async () => {
    const source = `import { share } from "./share.ts";
      export default ({ debt, vault }) => ({ promised_amount: share(debt + vault.liquid), policy_type: "EC" });`;
    const files = { "share.ts": "export const share = (dollars: number): number => dollars / 100;" };
    expect(await soldBy(source, {}, files)).to.deep.equal([{ ...USUAL, promised_amount: 2750, policy_type: "EC" }]);
  });

  it("can overrule max_ltv_factor, but not the daily limit", async () => {
    const strict = { "decisioning_params.max_ltv_factor": 0.5 };
    expect(await soldBy("export default (_, standard) => standard;", strict)).to.deep.equal([]);
    expect(await soldBy("export default () => true;", strict)).to.deep.equal([USUAL]);
    expect(await soldBy("export default () => true;", { "decisioning_params.daily_limit": 1 })).to.deep.equal([]);
  });

  const MISTAKES = {
    "export const other = 1;": "mine.ts has no approval function.",
    "export default (": "mine.ts line 1 does not compile",
    "export default (application) =>\n  application.loan.size;": "mine.ts line 2 threw on day 0:",
    "export default async () => true;": "mine.ts returned a promise.",
    "export default () => 500;": "mine.ts returned a number.",
    "export default () => ({ promised_amount: 0 / 0 });":
      "mine.ts returned terms whose promised_amount: must be a number.",
    "export default () => ({ amount: 5 });": "mine.ts returned terms whose amount is not a known key.",
  };
  for (const [source, message] of Object.entries(MISTAKES)) {
    it(`is told: ${message}`, async () => {
      expect(await userErrorOf(() => soldBy(source))).to.include(message);
    });
  }
});
