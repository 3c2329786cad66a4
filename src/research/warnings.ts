interface Entry {
  readonly text: string;
  /** The first run that gave it, and how many more did. Absent for a warning about the whole study. */
  readonly runs?: { readonly first: string; others: number };
}

/** A study's warnings. Those of its runs that differ only in their numbers are one warning, in its first wording. */
export class Warnings implements Iterable<string> {
  readonly #entries = new Map<string, Entry>();

  add(...warnings: readonly string[]): void {
    for (const text of warnings) this.#entries.set(text, { text });
  }

  addFromRun(run: string, warnings: readonly string[]): void {
    const isSaid = (wording: string) => [...this.#entries.keys()].some((text) => wordingOf(text) === wording);
    for (const text of warnings) {
      const wording = wordingOf(text);
      const { runs } = this.#entries.get(wording) ?? {};
      if (runs !== undefined) runs.others++;
      else if (!isSaid(wording)) this.#entries.set(wording, { text, runs: { first: run, others: 0 } });
    }
  }

  /** @param consequence What follows for the study's figures. */
  addFailures({ count, first }: Failures, total: number, consequence: string): void {
    if (count > 0) this.add(`${count} of ${total} runs failed, ${consequence}. The first: ${first}`);
  }

  *[Symbol.iterator](): Iterator<string> {
    for (const { text, runs } of this.#entries.values()) {
      yield runs === undefined ? text : `${runs.first}${runs.others > 0 ? ` (and ${runs.others} more)` : ""}: ${text}`;
    }
  }
}

function wordingOf(text: string): string {
  return text.replace(/\d[\d.,]*/g, "");
}

export class Failures {
  count = 0;
  first: string | undefined;

  add(error: string): void {
    this.count++;
    this.first ??= error;
  }
}
