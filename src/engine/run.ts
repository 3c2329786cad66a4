import type { OnProgress } from "../progress.ts";
import { type LoadedStrategy, loadStrategy } from "../strategy/load.ts";
import { type Params, paramsFor } from "../strategy/params.ts";
import { StrategyRunner } from "../strategy/runner.ts";
import type { Sight } from "../strategy/snapshot.ts";
import { formatTime } from "../time.ts";
import type { Address, Amounts } from "../tokens.ts";
import { Account } from "./account.ts";
import { protocolNamed } from "./bundle.ts";
import { Clock } from "./clock.ts";
import { GasPrices } from "./gas-prices.ts";
import type { Inputs } from "./inputs.ts";
import { runLoop } from "./loop.ts";
import { PriceBook } from "./price-book.ts";
import { Recorder } from "./recorder.ts";
import { type BacktestResult, resultOf } from "./result.ts";
import { type Scope, scopeOf } from "./scope.ts";
import type { Settings } from "./settings.ts";
import { Timeline } from "./timeline.ts";
import { openVenue, type Venue } from "./venue.ts";

/** A strategy with its part of the capital. */
export interface Member {
  readonly loaded: LoadedStrategy;
  readonly params: Params;
  readonly capital: Amounts;
}

export interface Finished {
  readonly venue: Venue;
  /** One for each member, in order, with the account as it ended. */
  readonly accounts: readonly { readonly member: Member; readonly account: Account; readonly end: Sight }[];
}

/** Runs inputs that are already loaded. It reads no file. */
export async function runBacktest(
  settings: Settings,
  inputs: Inputs,
  onProgress?: OnProgress,
): Promise<BacktestResult> {
  const loaded = loadStrategy(inputs.strategy);
  const params = paramsFor(loaded, settings.params);
  const scope = scopeOf(settings, inputs, [loaded.strategy]);
  const finished = await runMembers(settings, inputs, scope, [{ loaded, params, capital: scope.capital }], onProgress);
  return resultOf(settings, inputs, scope, finished);
}

/** Runs strategies side by side in the same markets, each with an account of its own. */
async function runMembers(
  settings: Settings,
  { histories: [history] }: Inputs,
  scope: Scope,
  members: readonly Member[],
  onProgress?: OnProgress,
): Promise<Finished> {
  const { setups, tokens, quote, from } = scope;
  const feeds = setups.flatMap((setup) => setup.feeds(from).map((feed) => ({ id: setup.id, feed })));
  const prices = new PriceBook(
    feeds.flatMap(({ feed }) => feed.mark ?? []),
    quote,
    tokens,
  );
  const clock = new Clock(from, prices, new GasPrices(history), history);
  const users = members.map((_, index) => userAt(index));
  const where = (): string => `event ${clock.timing.event}, ${formatTime(clock.now.time)}`;
  const venue = await openVenue(settings.engine, setups, { ...clock.now, quote, tokens, users }, where);
  try {
    const channels = feeds.map(({ id, feed }) => ({ feed, protocol: protocolNamed(venue.protocols, id) }));
    const accounts = members.map(({ loaded, params, capital }, index) => {
      const runner = new StrategyRunner(loaded, { ...scope, params, seed: settings.seed + index });
      const trading = { user: userAt(index), capital, delay: settings.delay, neverTrade: scope.neverTrade };
      return new Account(venue, clock, runner, new Recorder(capital, tokens), trading);
    });
    for (const [index, { capital }] of members.entries()) await venue.credit(userAt(index), capital);
    await runLoop({ venue, clock, timeline: new Timeline(channels), accounts }, scope, onProgress);

    const ends = [];
    for (const [index, account] of accounts.entries()) {
      ends.push({ member: members[index] as Member, account, end: await account.finish() });
    }
    return { venue, accounts: ends };
  } finally {
    await venue.close();
  }
}

/** All digits, so that it is the same with or without a checksum. */
function userAt(index: number): Address {
  return `0x${String(index + 1)
    .padStart(4, "0")
    .padStart(40, "1")}`;
}
