import type { Feed } from "./protocol.ts";

/** The events of a list in time order that come after `time`. */
export function listFeed<Event extends { readonly timestamp: number }>(
  events: readonly Event[],
  time: number,
): Feed<Event> {
  let index = events.findLastIndex(({ timestamp }) => timestamp <= time) + 1;
  return {
    get nextTime() {
      return events[index]?.timestamp ?? Number.POSITIVE_INFINITY;
    },
    next: () => events[index++] as Event,
  };
}
