import { createRequire } from "node:module";

// The SDK's ES build does not load in Node.
const require = createRequire(import.meta.url);
export const sdk = require("@uniswap/v3-sdk");
const JSBI = createRequire(require.resolve("@uniswap/v3-sdk"))("jsbi");

export const toSdk = (value) => JSBI.BigInt(String(value));
export const fromSdk = (value) => BigInt(value.toString());
export const SEEDED = { seed: 1, numRuns: 2000 };
