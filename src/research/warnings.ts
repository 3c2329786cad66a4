/** The warnings of many runs. Those that differ only in their numbers are one warning, in its first wording. */
export class Warnings implements Iterable<string> {
  readonly #byWording = new Map<string, string>();

  add(...warnings: readonly string[]): void {
    for (const warning of warnings) {
      const wording = warning.replace(/\d[\d.,]*/g, "");
      if (!this.#byWording.has(wording)) this.#byWording.set(wording, warning);
    }
  }

  /** @param consequence What follows for the study's figures. */
  addFailures({ count, first }: Failures, total: number, consequence: string): void {
    if (count > 0) this.add(`${count} of ${total} runs failed, ${consequence}. The first: ${first}`);
  }

  [Symbol.iterator](): Iterator<string> {
    return this.#byWording.values();
  }
}

export class Failures {
  count = 0;
  first: string | undefined;

  add(error: string): void {
    this.count++;
    this.first ??= error;
  }
}
