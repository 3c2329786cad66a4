import { globSync } from "node:fs";
import { fileURLToPath } from "node:url";
import hardhatMocha from "@nomicfoundation/hardhat-mocha";
import hardhatNetworkHelpers from "@nomicfoundation/hardhat-network-helpers";
import hardhatViem from "@nomicfoundation/hardhat-viem";
import hardhatViemAssertions from "@nomicfoundation/hardhat-viem-assertions";
import { defineConfig, overrideTask } from "hardhat/config";
import tickproof from "./tasks/index.ts";

// One set of settings for every build profile: the bytecode that a backtest proves is the bytecode that is deployed.
const compiler = {
  version: "0.8.39",
  path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
  settings: { evmVersion: "cancun", optimizer: { enabled: true, runs: 10_000 } },
};

// Hardhat would load every file under test/, and some of them are programs that the tests start.
const testFilesOnly = overrideTask(["test", "mocha"])
  .setInlineAction((args, hre, runSuper) => {
    const all = globSync(`${hre.config.paths.tests.mocha}/**/*.test.ts`).sort();
    return runSuper({ ...args, testFiles: args.testFiles.length > 0 ? args.testFiles : all });
  })
  .build();

export default defineConfig({
  plugins: [hardhatViem, hardhatViemAssertions, hardhatNetworkHelpers, hardhatMocha, tickproof],
  solidity: { profiles: { default: compiler, production: compiler }, splitTestsCompilation: true },
  tasks: [testFilesOnly],
  paths: { tests: { mocha: "test", solidity: "test/solidity" } },
  test: {
    mocha: { timeout: 180_000, parallel: true, jobs: 2 },
    solidity: {
      fsPermissions: { readDirectory: ["node_modules/@uniswap"] },
      fuzz: { runs: 256 },
      invariant: { runs: 32, depth: 48, failOnRevert: true },
    },
  },
  coverage: { skipFiles: ["contracts/simulation/**"] },
});
