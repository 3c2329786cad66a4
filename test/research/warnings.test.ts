import { expect } from "chai";
import { Warnings } from "../../src/research/warnings.ts";

describe("a study's warnings", () => {
  it("says once what many runs warn of, and not at all what was already said of the data", () => {
    const warnings = new Warnings();
    warnings.add("The data has 19 gaps.");
    warnings.addFromRun("Path 0", ["The data has 2 gaps."]);
    for (const path of [1, 2, 3]) warnings.addFromRun(`Path ${path}`, [`${path} of 10 trades failed.`]);
    expect([...warnings]).to.deep.equal(["The data has 19 gaps.", "Path 1 (and 2 more): 1 of 10 trades failed."]);
  });
});
