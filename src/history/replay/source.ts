import type { PoolEvent } from "../events.ts";
import type { PoolFile } from "../pool-file.ts";

/** A history before it is resolved. Inferring a start reads the events twice, so `events` begins afresh each time. */
export interface EventSource {
  /** What to call the events in a message: a file's path, as a rule. */
  readonly name: string;
  readonly pool: PoolFile;
  events(): Iterable<PoolEvent>;
}

export function locate({ name }: Pick<EventSource, "name">, { line }: PoolEvent, row: number): string {
  return line === undefined ? `${name} event ${row}` : `${name} line ${line}`;
}
