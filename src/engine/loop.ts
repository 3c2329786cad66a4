import type { OnProgress } from "../progress.ts";
import type { Account } from "./account.ts";
import type { Clock } from "./clock.ts";
import type { Timeline, Watch } from "./timeline.ts";
import type { Venue } from "./venue.ts";

export interface Schedule {
  readonly from: number;
  readonly to: number;
  /** Seconds between decisions. */
  readonly interval: number;
}

export interface Stage {
  readonly venue: Venue;
  readonly clock: Clock;
  readonly timeline: Timeline;
  readonly accounts: readonly Account[];
}

/** Each step: replay events up to the clock, execute the trades that are due, mark to market, and decide. */
export async function runLoop(stage: Stage, { from, to, interval }: Schedule, onProgress?: OnProgress): Promise<void> {
  const { venue, clock, timeline, accounts } = stage;
  let nextDecision = from;
  do {
    const until = Math.min(to, nextDecision, ...accounts.map((account) => account.nextDue));
    clock.moveTo(timeline.replay(until, watchOver(accounts, clock)));
    for (const protocol of venue.protocols.values()) await protocol.advance(clock.now);
    for (const account of accounts) await account.catchUp();
    if (clock.now.time === nextDecision) {
      for (const account of accounts) await account.step();
      nextDecision += interval;
    }
    onProgress?.(clock.now.time - from, to - from);
  } while (clock.now.time < to);
}

/** Undefined while nothing needs watching, so that the replay does not even work out prices. */
function watchOver(accounts: readonly Account[], clock: Clock): Watch | undefined {
  const watched = accounts.filter((account) => account.isWatched);
  if (watched.length === 0) return undefined;
  let { prices } = clock.now;
  return {
    onPrice() {
      prices = clock.prices.now();
      for (const account of watched) account.onPrice(prices);
    },
    // Every account is asked, since asking also reads its gauges.
    onSecond: (time) => watched.filter((account) => account.needsAttention({ time, prices })).length > 0,
  };
}
