import { YES_HELP } from "../confirm.ts";

const id = 'The position\'s number, as "position list" shows it';
const amounts = 'What to deposit, such as "1000 USDC, 0.5 WETH". Write ETH to pay in ether';
const quote = "The token that prices are in (default: a stablecoin, then ether, then bitcoin)";
const range = {
  lower: "The range's lowest price, in quote per base",
  upper: "The range's highest price",
  width: "Or a range this far either side of the price, such as 5%",
  ticks: 'Or the range in ticks, such as "[-600, 600]"',
};
const limits = {
  slippage: "How far the price may move before the transaction is mined (default: 0.5%)",
  deadline: "For how long the transaction stays valid (default: 10m)",
  quote,
};
const swapLimits = { maxImpact: "The most that the swap may lose to its own price impact (default: 1%)", ...limits };

const sending = { dryRun: "Show the plan, and send nothing", json: "Print JSON", yes: YES_HELP };
const depositing = {
  noSwap: "Deposit only what fits the range without a swap. The rest stays in the wallet",
  acceptTerms: "Sign the latest terms of service, and accept them in the same transaction",
  ...sending,
};
const ranging = { fullRange: "Use every price as the range", ...depositing };
const withdrawing = { unwrap: "Receive ether instead of wrapped ether", ...sending };

export const lines = {
  open: {
    description: "Open a position from any mix of a pool's two tokens",
    options: { pool: "The pool's address, or a name such as WETH/USDC/500", amounts, ...range, ...swapLimits },
    switches: ranging,
  },
  increase: {
    description: "Add funds to a position",
    options: { id, amounts, ...swapLimits },
    switches: depositing,
  },
  decrease: {
    description: "Withdraw a share of a position, and all its fees",
    options: { id, share: "How much of its liquidity, such as 25%. 100% closes it", ...limits },
    switches: withdrawing,
  },
  collect: { description: "Withdraw a position's fees", options: { id, quote }, switches: withdrawing },
  compound: {
    description: "Add a position's fees to its liquidity",
    options: { id, ...swapLimits },
    switches: depositing,
  },
  rebalance: {
    description: "Move a position, with its fees, to a new range",
    options: { id, ...range, amounts: 'Funds to add, such as "1000 USDC" (default: none)', ...swapLimits },
    switches: ranging,
  },
  close: {
    description: "Withdraw everything from a position, and burn it",
    options: { id, into: "Swap it all into this token. Write ETH for ether (default: both tokens)", ...swapLimits },
    switches: withdrawing,
  },
  list: {
    description: "List an account's positions, with their ranges, amounts and uncollected fees",
    options: { account: "Whose positions (default: the account of the key)", quote },
    switches: { json: "Print JSON" },
  },
} as const;
