/** Times the phases of a run, for `run.json`. */
export class Stopwatch {
  readonly startedAt = new Date();
  /** By phase, in order. */
  readonly seconds: Record<string, number> = {};
  #last = performance.now();

  /** Ends a phase. */
  lap(name: string): void {
    const now = performance.now();
    this.seconds[name] = Math.round(now - this.#last) / 1000;
    this.#last = now;
  }
}
