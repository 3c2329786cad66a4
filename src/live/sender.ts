// Simulates, signs, stores and only then broadcasts, and sees each transaction through.
import { setTimeout as sleep } from "node:timers/promises";
import { formatGwei, type Hex, keccak256, numberToHex } from "viem";
import { isRefusal } from "../calls/refusal.ts";
import type { Call } from "../chain/call.ts";
import { revertDataOf } from "../chain/revert.ts";
import { describeRpcError } from "../chain/rpc.ts";
import { formatNative } from "../chain/signer.ts";
import { Refusal } from "../protocols/protocol.ts";
import { capped, ceilingOf, raised } from "./chain/fees.ts";
import type { Desk } from "./desk.ts";
import { Skip } from "./notices.ts";
import { catchUp, describe, tryToBook } from "./settlement.ts";
import type { Attempt, Fees, Sent } from "./state/entries.ts";

const FIRST_POLL_MILLISECONDS = 100;
const LONGEST_POLL_MILLISECONDS = 2000;
/** A tick waits this many times `--stuck-after`, and then leaves its transaction to the next. */
const PATIENCE = 5;
/** Without `--max-gas-price`, replacements stop at this many times the first offer. */
const MOST_RAISE = 10n;

/** The gas that a call takes, as of the view's block. Throws `Refusal` if it would revert. */
export async function simulate({ venue, signer }: Desk, { to, data }: Call, protocol: string): Promise<bigint> {
  const { client, block } = venue.view;
  try {
    const params = [{ from: signer.address, to, data }, numberToHex(block.number)] as const;
    return BigInt(await client.request({ method: "eth_estimateGas", params: [...params] }));
  } catch (error) {
    const revertData = revertDataOf(error) ?? (isRefusal(error) ? "0x" : undefined);
    if (revertData === undefined) throw error;
    throw new Refusal(`it would revert, so it was not sent: ${venue.adapter(protocol).explain(revertData)}`);
  }
}

/** Signs and stores a transaction. `settle` broadcasts it. Throws `Refusal` if it would fail or cost too much. */
export async function sign(desk: Desk, draft: Omit<Sent, "nonce" | "gas" | "attempts" | "head">): Promise<void> {
  const { venue, store, signer, settings } = desk;
  const { call, job, purpose } = draft;
  const { address } = signer;
  const [estimate, { price, fees }, balance, nonce, queued] = await Promise.all([
    simulate(desk, call, job.trade.protocol),
    desk.world.gasMarket(),
    venue.view.client.getBalance({ address }),
    venue.view.client.getTransactionCount({ address }),
    venue.client.getTransactionCount({ address, blockTag: "pending" }),
  ]);
  if (nonce < store.books.holdings.nextNonce) throw new Skip(`the node lags: it does not know of nonce ${nonce}`);
  if (queued > nonce) throw new Skip("a transaction from elsewhere has the account's next nonce");
  const { maxGasPrice } = settings;
  if (maxGasPrice !== undefined && price > maxGasPrice) {
    throw new Refusal(`gas costs ${formatGwei(price)} gwei, and --max-gas-price is ${formatGwei(maxGasPrice)}`);
  }
  const limit = purpose === "trade" ? job.trade.intent.gasLimit : undefined;
  if (limit !== undefined && estimate > limit) throw new Refusal("out of gas");
  // The state may change before it is mined, and with it the gas.
  const gas = limit === undefined ? (estimate * 13n) / 10n : BigInt(limit);
  const offer = capped(fees, maxGasPrice);
  if (balance < gas * ceilingOf(offer)) {
    const [has, needs] = [balance, gas * ceilingOf(offer)].map((wei) => formatNative(venue.client, wei));
    throw new Refusal(`its gas may cost ${needs}, and the account has ${has}`);
  }
  const attempt = await attemptOf(desk, { call, gas, nonce }, offer);
  const sent = { ...draft, nonce, gas, attempts: [attempt], head: venue.view.block.number };
  store.record({ type: "signed", sent });
  desk.notify("info", "signed", `${describe(sent)} is signed, with nonce ${nonce}.`, fieldsOf(sent));
}

/** Returns once every signed transaction is booked, with the view at the chain's head. Throws `Skip` if it tires. */
export async function settle(desk: Desk): Promise<void> {
  const { store, settings } = desk;
  const giveUpAt = Date.now() + PATIENCE * settings.stuckAfter * 1000;
  const broadcast = new Set<Hex>();
  for (let pause = 0; ; pause = Math.min(2 * pause || FIRST_POLL_MILLISECONDS, LONGEST_POLL_MILLISECONDS)) {
    await catchUp(desk);
    const [sent] = store.books.pending;
    if (sent === undefined) return;
    const progress = await tryToBook(desk, sent);
    if (progress === "booked" && store.books.pending.length === 0) return;
    if (progress === "booked") continue;
    if (settings.dryRun || Date.now() > giveUpAt) throw new Skip(`${describe(sent)} is not confirmed yet`);
    if (progress === "unmined") await push(desk, sent, broadcast);
    await sleep(pause);
  }
}

/** Gets an unmined transaction to the node: for the first time, again if it was dropped, or at a higher fee. */
async function push(desk: Desk, unmined: Sent, broadcast: Set<Hex>): Promise<void> {
  const { venue, notify } = desk;
  const sent = await replacedIfStuck(desk, unmined);
  const { hash, raw } = sent.attempts.at(-1) as Attempt;
  const isRepeat = broadcast.has(hash);
  if (isRepeat && (await venue.client.request({ method: "eth_getTransactionByHash", params: [hash] })) !== null) return;
  broadcast.add(hash);
  // An error here settles nothing: the node may have taken it all the same, or have it already.
  const error = await venue.client
    .sendRawTransaction({ serializedTransaction: raw })
    .then(() => undefined, describeRpcError);
  const fields = fieldsOf(sent);
  if (error !== undefined) notify("warning", "broadcast", `${describe(sent)} met an error: ${error}.`, fields);
  else if (isRepeat) notify("warning", "dropped", `${describe(sent)} was dropped, and is broadcast again.`, fields);
  else notify("info", "broadcast", `${describe(sent)} is broadcast.`, fields);
}

async function replacedIfStuck(desk: Desk, sent: Sent): Promise<Sent> {
  const { settings, store, notify } = desk;
  const [first, last] = [sent.attempts[0], sent.attempts.at(-1)] as [Attempt, Attempt];
  if (Date.now() - last.signedAt < settings.stuckAfter * 1000) return sent;
  const cap = settings.maxGasPrice ?? MOST_RAISE * ceilingOf(first.fees);
  const fees = raised(last.fees, (await desk.world.gasMarket()).fees, cap);
  if (fees === undefined) return sent;
  const attempt = await attemptOf(desk, sent, fees);
  store.record({ type: "replaced", nonce: sent.nonce, attempt });
  const replaced = { ...sent, attempts: [...sent.attempts, attempt] };
  const message = `${describe(sent)} is stuck, and now offers up to ${formatGwei(ceilingOf(fees))} gwei.`;
  notify("alert", "stuck", message, fieldsOf(replaced));
  return replaced;
}

async function attemptOf(
  desk: Desk,
  { call, gas, nonce }: Pick<Sent, "call" | "gas" | "nonce">,
  fees: Fees,
): Promise<Attempt> {
  const transaction = { ...call, gas, nonce, chainId: desk.chainId };
  const raw = await desk.signer.signTransaction(
    "gasPrice" in fees ? { ...transaction, ...fees, type: "legacy" } : { ...transaction, ...fees, type: "eip1559" },
  );
  return { hash: keccak256(raw), raw, fees, signedAt: Date.now() };
}

function fieldsOf({ job, purpose, nonce, attempts }: Sent): object {
  return { id: job.trade.id, purpose, nonce, hash: attempts.at(-1)?.hash };
}
