import type { Feed, Protocol } from "../protocols/protocol.ts";

export interface Channel {
  readonly feed: Feed;
  readonly protocol: Pick<Protocol, "apply">;
}

export interface Watch {
  /** Called after each event of a feed that has a price. */
  onPrice(): void;
  /** Called once all of a second's events are applied. True stops the replay there. */
  onSecond(time: number): boolean;
}

/** The replay pauses this often, so that a chain can mine what it has queued and progress can be shown. */
const EVENTS_PER_PAUSE = 4096;

/** Every protocol's history, merged in time order. Within a second, the feeds go in the order given. */
export class Timeline {
  readonly #channels: readonly Channel[];

  constructor(channels: readonly Channel[]) {
    this.#channels = channels;
  }

  /** Applies events up to and including `until`, or stops sooner at the end of a second. Gives the time reached. */
  replay(until: number, watch?: Watch): number {
    let count = 0;
    for (let time = this.#nextTime(); time <= until; time = this.#nextTime()) {
      for (const { feed, protocol } of this.#channels) {
        for (; feed.nextTime === time; count++) {
          protocol.apply(feed.next());
          if (watch !== undefined && feed.mark !== undefined) watch.onPrice();
        }
      }
      if (watch?.onSecond(time) || count >= EVENTS_PER_PAUSE) return time;
    }
    return until;
  }

  #nextTime(): number {
    let time = Number.POSITIVE_INFINITY;
    for (const { feed } of this.#channels) time = Math.min(time, feed.nextTime);
    return time;
  }
}
