// Takes decided trades through the ledger to the chain, one transaction at a time. Each step starts from the books
// alone, so after a crash the same code carries on from wherever they stand.
import { encodeFunctionData, erc20Abi, maxUint256 } from "viem";
import type { Call } from "../chain/call.ts";
import { planIntent } from "../engine/planning.ts";
import { UserError } from "../errors.ts";
import { NO_GAS, type TradeCause } from "../ledger/trade.ts";
import { min } from "../math/integers.ts";
import type { Approval } from "../protocols/chain-adapter.ts";
import { type Intent, Refusal } from "../protocols/protocol.ts";
import { formatDuration, MINUTE } from "../time.ts";
import type { Address, Amounts } from "../tokens.ts";
import type { Desk } from "./desk.ts";
import { checkAllowed, withinSlippage } from "./limits.ts";
import type { Quote } from "./prices/oracle.ts";
import { settle, sign, simulate } from "./sender.ts";
import { failOrder } from "./settlement.ts";
import type { Change, Job } from "./state/entries.ts";
import { announce, nameOf } from "./trade-notices.ts";

/** A decision holds for an interval, and for at least this long. */
const SHORTEST_LIFE = 10 * MINUTE;
/** Two tokens, each reset and then approved, and the positions. More means that an approval does not hold. */
const MOST_APPROVALS = 5;

export interface Order {
  readonly intents: readonly Intent[];
  readonly cause: TradeCause;
  readonly owner: Address;
}

/** A strategy asked for something that can never be done. */
export class InvalidIntent extends UserError {}

/** Stores a decision and its trades as one entry, so that a crash cannot keep one without the other. */
export function submit(
  { store, notify, settings }: Desk,
  { time, prices }: Quote,
  orders: readonly Order[],
  decision: Omit<Extract<Change, { type: "decided" }>, "type" | "jobs">,
): void {
  const ledger = store.books.ledger();
  const expiry = nowOr(time) + Math.max(settings.interval, SHORTEST_LIFE);
  const jobs = orders.flatMap(({ intents, cause, owner }) => {
    const trades = intents.map((intent) => ledger.plan(intent, cause, { time, event: 0 }));
    return trades.map((trade) => ({ trade, order: trades[0]?.id ?? 0, owner, decidedPrices: prices, expiry }));
  });
  store.record({ type: "decided", ...decision, jobs });
  for (const { trade } of jobs)
    notify("info", "planned", `${nameOf(trade)} is planned.`, { id: trade.id, intent: trade.intent });
}

/** Returns once no trade is under way. */
export async function execute(desk: Desk, quote: Quote): Promise<void> {
  const { store, world } = desk;
  let steps = 0;
  for (let [job] = store.books.jobs; job !== undefined; [job] = store.books.jobs) {
    const { order, trade } = job;
    // The pool may have been pushed while earlier trades were mined.
    if (trade.status === "planned" && trade.id !== order) await world.quote();
    try {
      if (steps > MOST_APPROVALS) throw new Refusal("its approvals do not take effect");
      await step(desk, job, quote);
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof InvalidIntent)) throw error;
      const trades = failOrder(store.books, job, error.message.replace(/\.$/, ""), quote.time);
      store.record({ type: "ended", trades });
      announce(desk, trades);
      if (error instanceof InvalidIntent && store.books.opening.mode !== "keeper") throw error;
    }
    if (store.books.pending.length > 0) await settle(desk);
    steps = store.books.jobs[0]?.trade.id === trade.id ? steps + 1 : 0;
    if (store.books.jobs[0]?.order !== order) await world.afterOrder?.();
  }
}

/** Signs the job's next transaction: an approval that it lacks, or else the trade itself. */
async function step(desk: Desk, waiting: Job, quote: Quote): Promise<void> {
  const { store, venue, settings } = desk;
  const { status, decidedAt, protocol } = waiting.trade;
  if (status === "broadcast") throw new Refusal("the journal has lost its transaction");
  if (quote.time > waiting.expiry) throw new Refusal(`it was decided ${formatDuration(quote.time - decidedAt)} ago`);
  const job = status === "planned" ? await size(desk, waiting, quote) : waiting;

  const adapter = venue.adapter(protocol);
  await adapter.advance({ prices: quote.prices, time: nowOr(venue.view.block.time) });
  const { approvals, prerequisites, call } = await adapter.prepare(job.trade.action ?? { type: "noop" }, job.owner);
  const needed = [...(await Promise.all(approvals.map((each) => approvalCalls(desk, each)))).flat(), ...prerequisites];
  if (settings.dryRun) return rehearse(desk, job, needed, call);

  const ledger = store.books.ledger();
  const trade = ledger.broadcast(job.trade.id);
  if (call === undefined) {
    const nothing = { changes: {}, fees: {}, gasUsed: 0n, events: [] };
    const trades = [ledger.succeed(trade.id, nothing, NO_GAS, { time: quote.time, event: 0 })];
    store.record({ type: "ended", trades });
    return announce(desk, trades);
  }
  const { reference: prices, nativePrice } = quote;
  const [approval] = needed;
  const before = await venue.sight(job.owner, { time: venue.view.block.time, prices }, store.books.holdings);
  if (approval === undefined) await sign(desk, { call, job: { ...job, trade }, purpose: "trade", before, nativePrice });
  else await sign(desk, { call: approval, job, purpose: "approval", before, nativePrice });
}

async function size(desk: Desk, job: Job, { time, prices }: Quote): Promise<Job> {
  const { store, venue, settings } = desk;
  await checkAllowed(desk, job);
  const context = { time, prices, user: job.owner, wallet: await spendable(desk), decidedPrices: job.decidedPrices };
  const intent = withinSlippage(job.trade.intent, settings.maxSlippage);
  const plan = await planIntent(venue.adapters, intent, context, settings.neverTrade).catch((error: unknown) => {
    throw error instanceof UserError ? new InvalidIntent(error.message) : error;
  });
  const sized = { ...job, trade: store.books.ledger().allocate(job.trade.id, plan) };
  store.record({ type: "sized", job: sized });
  return sized;
}

/** The ledger's wallet, less any small difference that the chain does not bear out. */
async function spendable({ store, venue, signer }: Desk): Promise<Amounts> {
  const booked = Object.entries(store.books.ledger().available());
  const real = booked.length === 0 ? {} : await venue.balances(signer.address);
  return Object.fromEntries(booked.map(([symbol, amount]) => [symbol, min(amount, real[symbol] ?? 0n)]));
}

async function approvalCalls({ venue, signer, settings }: Desk, { token, spender, amount }: Approval): Promise<Call[]> {
  const erc20 = { address: token, abi: erc20Abi };
  const args = [signer.address, spender] as const;
  const allowance = await venue.view.client.readContract({ ...erc20, functionName: "allowance", args });
  if (allowance >= amount) return [];
  const wanted = settings.unlimitedApprovals ? maxUint256 : amount;
  // Some tokens, such as USDT, change an allowance only from or to zero.
  return (allowance === 0n ? [wanted] : [0n, wanted]).map((value) => ({
    to: token,
    data: encodeFunctionData({ ...erc20, functionName: "approve", args: [spender, value] }),
  }));
}

/** Says what would be sent. Later trades of the order depend on this one's outcome, so they cannot be sized. */
async function rehearse(desk: Desk, job: Job, approvals: readonly Call[], call: Call | undefined): Promise<void> {
  const { store, notify } = desk;
  const { id, protocol, action, planned } = job.trade;
  const gas = call === undefined || approvals.length > 0 ? null : await simulate(desk, call, protocol);
  const transactions = [...approvals, ...(call === undefined ? [] : [call])];
  const simulated =
    gas === null ? "It was sized on the model, and cannot be simulated before its approvals." : "It passes simulation.";
  const message = `${nameOf(job.trade)} would send ${transactions.length} transactions. ${simulated}`;
  notify("info", "dry-run", message, { id, action, expects: planned, gas, transactions });
  store.record({ type: "ended", trades: failOrder(store.books, job, "dry run", job.trade.decidedAt) });
}

/** A block's time, or the wall clock's where the block is old, as on an idle local node. */
function nowOr(blockTime: number): number {
  return Math.max(blockTime, Math.floor(Date.now() / 1000));
}
