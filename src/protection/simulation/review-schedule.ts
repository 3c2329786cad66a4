import { at } from "../trajectory.ts";
import type { Borrower } from "./borrower.ts";
import type { Lender } from "./lender.ts";

/**
 * Most loans are far from any limit at most hours. The lender's drift bounds how far one can have moved, so leaving it
 * alone until it could have reached a limit saves most of the work, and changes no result.
 */
export class ReviewSchedule {
  readonly #lender: Lender;
  /** By borrower: the drift at which to look again. */
  readonly #due: Float64Array;

  constructor(lender: Lender, size: number) {
    this.#lender = lender;
    this.#due = new Float64Array(size);
  }

  /** @param room How many times its present LTV the loan's nearest limit is. At 1 or less, it is due at every step. */
  set({ person }: Borrower, room: number): void {
    this.#due[person.id - 1] = this.#lender.drift + Math.log(room);
  }

  /** How much further the drift can go before the loan might reach a limit. */
  slack({ person }: Borrower): number {
    return at(this.#due, person.id - 1) - this.#lender.drift;
  }

  /** The index of the first borrower, from `start` on, who is due, or -1. */
  nextDue(start: number): number {
    const due = this.#due;
    const { drift } = this.#lender;
    for (let index = start; index < due.length; index++) {
      if ((due[index] as number) <= drift) return index;
    }
    return -1;
  }
}
