import { PassThrough } from "node:stream";
import { expect } from "chai";
import { confirm } from "../../tasks/confirm.ts";
import { userErrorOf } from "../support/errors.ts";

function terminal(typed, isTTY = true) {
  return { input: Object.assign(new PassThrough().end(typed), { isTTY }), output: new PassThrough() };
}

describe("confirm", () => {
  it("goes on when a person says yes", async () => {
    for (const typed of ["y\n", " YES \n"]) {
      const person = terminal(typed);
      await confirm("Send?", undefined, person);
      expect(String(person.output.read())).to.equal("Send? [y/N] ");
    }
  });

  it("stops on any other answer, or on none", async () => {
    for (const typed of ["n\n", "\n", "yep\n", ""]) {
      expect(await userErrorOf(() => confirm("Send?", false, terminal(typed)))).to.match(/^Cancelled/);
    }
  });

  it("takes no answer from a pipe, only --yes", async () => {
    expect(await userErrorOf(() => confirm("Send?", undefined, terminal("y\n", false)))).to.include("--yes");
    const pipe = terminal("", false);
    await confirm("Send?", true, pipe);
    expect(pipe.output.read()).to.equal(null);
  });
});
