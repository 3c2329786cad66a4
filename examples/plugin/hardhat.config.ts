// Tickproof's tasks in a Hardhat 3 project of your own, beside your own.
import { defineConfig, task } from "hardhat/config";
import tickproof from "tickproof";

const greet = task("greet", "A task of this project")
  .setInlineAction(() => console.log("hello"))
  .build();

export default defineConfig({
  plugins: [tickproof],
  tasks: [greet],
  // With no SOLC_PATH, Hardhat downloads the compiler.
  solidity: { version: "0.8.39", path: process.env.SOLC_PATH },
});
