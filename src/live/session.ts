import { EventEmitter } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { BaseError } from "viem";
import { describeRpcError } from "../chain/rpc.ts";
import type { AsJson } from "../engine/records.ts";
import { messageOf, UserError } from "../errors.ts";
import type { Trade } from "../ledger/trade.ts";
import { redactError } from "../secrets.ts";
import type { Desk } from "./desk.ts";
import { execute } from "./executor.ts";
import type { Mandate } from "./mandate.ts";
import { type Notice, type Notify, noticeOf, Skip, Webhook } from "./notices.ts";
import type { Quote } from "./prices/oracle.ts";
import { settle } from "./sender.ts";
import { WriteFailed } from "./state/journal.ts";

export interface Tick {
  /** Whether the strategy was asked. */
  readonly decided: boolean;
  /** Why the tick ended early, if it did. */
  readonly skipped?: string;
}

export interface SessionEvents {
  /** Everything that is logged, the others included. */
  log: [Notice];
  alert: [Notice];
  /** A trade that has succeeded or failed. After a reorg, the same trade can end again. */
  trade: [AsJson<Trade>];
  tick: [Tick];
}

/** The longest that one timer can wait. */
const LONGEST_SLEEP = 2 ** 31 - 1;

/** The loop of `paper`, `live` and `position keeper`. */
export class Session extends EventEmitter<SessionEvents> {
  readonly #desk: Desk;
  readonly #mandate: Mandate;
  readonly #webhook: Webhook | undefined;
  readonly #stopping = new AbortController();
  #turn: Promise<unknown> = Promise.resolve();
  #running: Promise<void> | undefined;
  #ending: Promise<void> | undefined;

  constructor(desk: Omit<Desk, "notify">, mandateOf: (desk: Desk) => Mandate) {
    super();
    const notify: Notify = (...parts) => this.#tell(noticeOf(...parts));
    const { webhook, dryRun } = desk.settings;
    this.#desk = { ...desk, notify };
    this.#mandate = mandateOf(this.#desk);
    this.#webhook = webhook === undefined || dryRun ? undefined : new Webhook(webhook, notify);
  }

  /** Ticks at the interval until the duration or the number of decisions is reached, or until `stop`. */
  start(): Promise<void> {
    this.#running ??= this.#loop().then(
      () => this.#end(true),
      async (error: unknown) => {
        await this.#end(false);
        throw error;
      },
    );
    return this.#running;
  }

  /** Lets the tick under way finish, records a last valuation, and releases the state. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running?.catch(() => {});
    await this.#end(true);
  }

  /** One tick, now. With `decide: false` it only settles trades and checks triggers, as is done between decisions. */
  tick({ decide = true } = {}): Promise<Tick> {
    if (this.#ending !== undefined) return Promise.reject(new UserError("This run has stopped. Begin another."));
    const tick = this.#turn.then(() => this.#tick(decide));
    this.#turn = tick.catch(() => {});
    return tick;
  }

  async #loop(): Promise<void> {
    const { settings, store, notify } = this.#desk;
    const { decisions = Number.POSITIVE_INFINITY, duration = Number.POSITIVE_INFINITY } = settings;
    const { opening, run, decidedAt } = store.books;
    const { signal } = this.#stopping;
    const [began, interval] = [Date.now(), settings.interval * 1000];
    notify("info", "started", `${run?.strategy} runs as ${opening.account}.`, {
      mode: opening.mode,
      params: run?.params,
    });
    // A restart keeps to the old schedule, or a strategy that trades at every decision would trade once more.
    let due = settings.decisions === undefined ? Math.max(began, Math.min(decidedAt, began) + interval) : began;
    let [count, isOwed, isUnsettled] = [0, false, true];
    while (!signal.aborted && Date.now() < began + duration * 1000) {
      if (Date.now() >= due) {
        [count, isOwed] = [count + 1, true];
        due += interval * (Math.floor((Date.now() - due) / interval) + 1);
      }
      if (isOwed || isUnsettled || this.#mandate.isWatched) {
        const { decided, skipped }: Tick = await this.tick({ decide: isOwed });
        [isOwed, isUnsettled] = [isOwed && !decided, skipped !== undefined];
      }
      if (count >= decisions) return;
      const wake = Math.min(due, began + duration * 1000, Date.now() + settings.watch * 1000);
      await sleep(Math.min(LONGEST_SLEEP, Math.max(0, wake - Date.now())), undefined, { signal }).catch(() => {});
    }
  }

  async #tick(decide: boolean): Promise<Tick> {
    const [desk, mandate] = [this.#desk, this.#mandate];
    const { books } = desk.store;
    const lastSample = books.samples.at(-1);
    const skipped = await this.#attempt(async () => {
      const quote = await this.#sync(decide);
      await execute(desk, quote);
      await mandate.protect(quote);
      await execute(desk, quote);
      if (!decide) return;
      await mandate.decide(quote);
      await execute(desk, quote);
      const { prices, reference, sources } = quote;
      const fields = { block: desk.venue.view.block.number, prices, reference, sources, value: books.valuation?.value };
      desk.notify("info", "tick", "The tick is done.", fields);
    });
    if (skipped !== undefined) desk.notify("alert", "skipped", `The tick is skipped: ${skipped}.`);
    const tick = { decided: books.samples.at(-1) !== lastSample, ...(skipped !== undefined && { skipped }) };
    this.emit("tick", tick);
    return tick;
  }

  /** Settles every signed transaction, and reconciles, before anything is decided. */
  async #sync(decides: boolean): Promise<Quote> {
    const { world } = this.#desk;
    await world.beforeTick?.(this.#desk, decides);
    await settle(this.#desk);
    const quote = await world.quote();
    await this.#mandate.sync(quote);
    return quote;
  }

  /** Gives the reason if the work met something that may pass. Any other error is thrown, after an alert. */
  async #attempt(work: () => Promise<void>): Promise<string | undefined> {
    try {
      await work();
      return undefined;
    } catch (error) {
      if (error instanceof Skip || error instanceof WriteFailed) return error.message.replace(/\.$/, "");
      if (error instanceof BaseError) return describeRpcError(error);
      this.#desk.notify("alert", "halted", messageOf(error));
      throw redactError(error);
    }
  }

  #end(marks: boolean): Promise<void> {
    const { store, world, notify } = this.#desk;
    this.#ending ??= this.#turn.then(async () => {
      try {
        const canMark = marks && store.books.valuation !== undefined && store.books.pending.length === 0;
        const mark = async (): Promise<void> => this.#mandate.mark(await this.#sync(false));
        const failure = canMark ? await this.#attempt(mark).catch(messageOf) : undefined;
        if (failure !== undefined) notify("warning", "unvalued", `There is no last valuation: ${failure}.`);
        const unfinished = store.books.jobs.length;
        if (unfinished === 0) notify("info", "stopped", "The run has stopped.");
        else
          notify("alert", "stopped", `The run has stopped. The next will settle its ${unfinished} unfinished trades.`);
        await this.#webhook?.flush();
      } finally {
        store.close();
        await world.close?.();
      }
    });
    return this.#ending;
  }

  #tell(notice: Notice): void {
    this.emit("log", notice);
    if (notice.event === "trade") this.emit("trade", notice.trade as AsJson<Trade>);
    if (notice.level !== "alert") return;
    this.emit("alert", notice);
    this.#webhook?.post(notice);
  }
}
