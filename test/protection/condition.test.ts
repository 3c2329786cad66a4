import { expect } from "chai";
import { parseCondition } from "../../src/protection/inputs/condition.ts";
import { userErrorOf } from "../support/errors.ts";

const LOAN = { current_ltv: 0.76, max_ltv: 0.8, delta: 0.05, debt: 7600, supply: 10_000, day: 9 };

describe("a buying rule's condition", () => {
  // Each answer is Python's.
  const ANSWERS = {
    "(current_ltv > (max_ltv - delta))": true,
    "current_ltv > max_ltv - delta / 2": false,
    "0.7 < current_ltv <= 0.76": true,
    "3 > 2 > 1 > 1": false,
    "debt > 1e4 or supply >= 10_000 and not day == 9": false,
    "True or False and False": true,
    "not 1 > 2": true,
    "-2 ** 2 == -4": true,
    "2 ** 3 ** 2 == 512": true,
    "2 ** -1 == .5": true,
    "10 - 4 - 3 == 3 and 12 / 3 / 2 == 2": true,
    "day % 7 == 2 and -1 % 3 == 2": true,
    "abs(max_ltv - current_ltv) < min(delta, 0.1, max(1, 2))": true,
    "day != 9": false,
  };
  for (const [text, answer] of Object.entries(ANSWERS)) {
    it(`finds ${text} to be ${answer}`, () => {
      expect(parseCondition(text)(LOAN)).to.equal(answer);
    });
  }

  const REFUSALS = {
    "curent_ltv > 0.5": '"curent_ltv" is not a known name. Use current_ltv,',
    "process.exit(1)": '"process" is not a known name',
    constructor: '"constructor" is not a known name',
    "__import__('os')": '"__import__" is not a known name',
    "delta.toString": 'Expected an operator, but found "."',
    "current_ltv = 1": 'Expected an operator, but found "="',
    "debt > 1 && day > 2": 'found "&"',
    "(debt > 1": 'Expected ")", but found the end',
    "debt >": "Expected a number or a name, but found the end",
    "": "Expected a number or a name",
    ["(".repeat(501)]: "at most 500 characters",
  };
  for (const [text, message] of Object.entries(REFUSALS)) {
    it(`refuses ${JSON.stringify(text.slice(0, 30))}`, async () => {
      expect(await userErrorOf(() => parseCondition(text))).to.include(message);
    });
  }

  it("survives the deepest nesting that fits", () => {
    expect(parseCondition(`${"(".repeat(249)}1${")".repeat(249)}`)(LOAN)).to.equal(true);
  });
});
