import { inTradingOrder } from "../engine/planning.ts";
import { Triggers } from "../engine/triggers.ts";
import { UserError } from "../errors.ts";
import type { Position } from "../protocols/protocol.ts";
import { PROTECT } from "../strategy/protect.ts";
import { positionsIn, type Sight } from "../strategy/snapshot.ts";
import { type Desk, momentOf } from "./desk.ts";
import { type Order, submit } from "./executor.ts";
import { type ChosenStrategy, consult, type Mandate } from "./mandate.ts";
import { percent } from "./notices.ts";
import { bookOutsideChanges } from "./outside-changes.ts";
import type { Quote } from "./prices/oracle.ts";
import { describeDifferences, isPast, reconcile } from "./reconcile.ts";

/** The key of the strategy's memory. */
export const OWN_ACCOUNT = "account";

export class OwnAccount implements Mandate {
  readonly #desk: Desk;
  readonly #strategy: ChosenStrategy;

  constructor(desk: Desk, strategy: ChosenStrategy) {
    this.#desk = desk;
    this.#strategy = strategy;
  }

  get isWatched(): boolean {
    return this.#desk.store.books.triggers.length > 0;
  }

  async sync(quote: Quote): Promise<void> {
    const { store, settings, notify } = this.#desk;
    const { reference } = quote;
    // The first valuation is the starting capital, so it comes before any deposit.
    if (store.books.valuation === undefined) await this.mark(quote);
    await bookOutsideChanges(this.#desk, reference);
    const compared = await reconcile(this.#desk, reference);
    const { differences, drift, correction } = compared;
    if (differences.length === 0) return;
    const isGrave = isPast(compared, settings.maxDrift);
    const found = `The ledger differs from the chain by ${percent(drift)}: ${describeDifferences(differences)}.`;
    if (settings.correct) {
      store.record({ type: "corrected", ...correction });
      notify(isGrave ? "alert" : "warning", "corrected", `${found} It is corrected.`, { drift, differences });
    } else if (isGrave) {
      throw new UserError(`${found} Nothing is traded on it. Find out why, then run "state repair", or add --correct.`);
    } else notify("warning", "drift", found, { drift, differences });
  }

  async protect(quote: Quote): Promise<void> {
    if (!this.isWatched) return;
    const { venue, store, signer } = this.#desk;
    const sight = await this.#sight(quote);
    const standing = store.books.triggers.filter(({ protocol, position }) => positionIn(sight, protocol, position));
    const triggers = new Triggers(venue.adapters, standing);
    const orders = triggers.check(quote.prices).map(({ protocol, position, firedBy }): Order => {
      const { intents } = triggers.exitOf(positionIn(sight, protocol, position) as Position, quote.prices);
      const ordered = intents.map((intent) => ({ ...intent, inOrder: true }));
      return { intents: inTradingOrder(ordered, venue.adapters), cause: firedBy ?? "stop-loss", owner: signer.address };
    });
    // Nothing is checked while a trade is under way, so a trigger is stored armed, to fire again if its exit fails.
    submit(this.#desk, quote, orders, { triggers: triggers.list.map((trigger) => ({ ...trigger, firedBy: null })) });
  }

  async decide(quote: Quote): Promise<void> {
    const { venue, store, signer } = this.#desk;
    await this.mark(quote);
    const sight = { ...(await this.#sight(quote)), ...(await momentOf(this.#desk, quote)) };
    const { intents, memory } = consult(this.#desk, this.#strategy, OWN_ACCOUNT, sight);
    const triggers = new Triggers(venue.adapters, store.books.triggers);
    for (const intent of intents.filter(({ type }) => type === PROTECT)) {
      const position = positionIn(sight, intent.protocol, "position" in intent ? intent.position : undefined);
      if (position !== undefined) triggers.set(position, intent.stops ?? {}, quote.prices);
    }
    const order: Order = {
      intents: intents.filter(({ type }) => type !== PROTECT),
      cause: "decision",
      owner: signer.address,
    };
    const sample = { time: quote.time, prices: quote.prices };
    submit(this.#desk, quote, [order], { sample, memories: { [OWN_ACCOUNT]: memory }, triggers: triggers.list });
  }

  async mark(quote: Quote): Promise<void> {
    this.#desk.store.record({ type: "marked", sight: { ...(await this.#sight(quote)), prices: quote.reference } });
  }

  #sight({ time, prices }: Quote): Promise<Sight> {
    const { venue, store, signer } = this.#desk;
    return venue.sight(signer.address, { time, prices }, store.books.holdings);
  }
}

function positionIn(sight: Sight, protocol: string, id: unknown): Position | undefined {
  return positionsIn(sight).find((position) => position.protocol === protocol && position.id === id);
}
