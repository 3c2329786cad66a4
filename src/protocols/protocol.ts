// What the engine knows of a protocol. Actions, events, markets and positions are plain data, so that the proof can
// compare them and a ledger can store them.
import type { SimulatedChain } from "../chain/simulated-chain.ts";
import type { Address, Amounts, Prices, Token } from "../tokens.ts";

/** A model answers at once; a chain answers later. */
export type Eventually<T> = T | Promise<T>;

/** A point on the run's clock. */
export interface Moment {
  /** Unix seconds. */
  readonly time: number;
  /** Recorded prices, which the strategy's own trades never move. */
  readonly prices: Prices;
}

/** What a strategy wants, in people's units. The protocol that it names turns it into an action. */
export interface Intent {
  readonly protocol: string;
  readonly type: string;
  /** Among neighbouring intents that have a side, sells go first. One without a side keeps its place. */
  readonly side?: "sell" | "buy" | undefined;
}

/** One transaction's worth of work, in exact units. Every protocol accepts `{ type: "noop" }`. */
export interface Action {
  readonly type: string;
}

export interface Caller {
  readonly user: Address;
  /** What the user can spend. */
  readonly wallet: Amounts;
}

export interface PlanContext extends Caller, Moment {
  /** The prices that the strategy saw when it decided. Slippage limits count from these. */
  readonly decidedPrices: Prices;
}

export interface Plan<A extends Action = Action> {
  readonly action: A;
  /** The most that the action can take from the wallet. The ledger sets it aside. */
  readonly spends: Amounts;
  /** The changes to the wallet if the market stands still. */
  readonly expects: Amounts;
}

export interface ProtocolEvent {
  readonly type: string;
  readonly [field: string]: string | number | bigint | boolean | null;
}

export interface Receipt {
  /** Signed changes to the user's wallet. */
  readonly changes: Amounts;
  /** Trading fees and penalties paid, which `changes` or the positions already reflect. */
  readonly fees: Amounts;
  readonly gasUsed: bigint;
  readonly events: readonly ProtocolEvent[];
}

/** A plan that cannot be made, or a transaction that reverts. The trade fails, and the run goes on. */
export class Refusal extends Error {
  override readonly name: string = "Refusal";
  readonly gasUsed: bigint;

  constructor(reason: string, gasUsed = 0n) {
    super(reason);
    this.gasUsed = gasUsed;
  }
}

export interface Position {
  readonly protocol: string;
  /** Unique within the protocol, and the same for as long as the position is open. */
  readonly id: string;
  /** What the position is worth at recorded prices, unclaimed income included. Debts are negative. */
  readonly holdings: Amounts;
  /** Fees, interest or funding since it opened, claimed or not. What was paid is negative. */
  readonly income: Amounts;
}

/** How a stop loss, trailing stop or take profit applies to a position. */
export interface Exit {
  /** The token whose price the trigger watches. */
  readonly symbol: string;
  /** A long position loses as that price falls. */
  readonly direction: "long" | "short";
  /** What closes the position, in order. */
  readonly intents: readonly Intent[];
}

/** A cheap test, run at every price change. It may ring too early, but never too late. */
export type Alarm = (moment: Moment) => boolean;

/** The part of a protocol that only reads. A live run uses it just as a backtest does. */
export interface ProtocolReader<A extends Action = Action, Market = unknown, P extends Position = Position> {
  readonly id: string;
  /** Checks an action that comes from outside. Throws `UserError`. */
  validate(action: unknown): A;
  /** Sizes an intent. Throws `UserError` if it is malformed, and `Refusal` if it cannot be done now. */
  plan(intent: Intent, context: PlanContext): Eventually<Plan<A>>;
  positions(user: Address): Eventually<readonly P[]>;
  market(): Eventually<Market>;
  /** Moves the protocol's clock. The engine calls it before any other method at a new moment, except `apply`. */
  advance(moment: Moment): Eventually<void>;
  exit?(position: P, prices: Prices): Exit;
}

export interface Protocol<A extends Action = Action, Market = unknown, P extends Position = Position, Event = unknown>
  extends ProtocolReader<A, Market, P> {
  /** Runs an action at the current moment. Throws `Refusal`, and then has changed nothing. */
  execute(action: A, caller: Caller): Eventually<Receipt>;
  /** Takes one historical event. It is the hot path, so it is synchronous: a chain queues it until `advance`. */
  apply(event: Event): void;
  /** Set while the user could be liquidated or owes a payment. Asked again after every trade and decision. */
  alarm?(user: Address): Eventually<Alarm | undefined>;
  /** Carries out whatever the alarm rang for, if it is really due: one receipt for each liquidation. */
  enforce?(caller: Caller): Eventually<readonly Receipt[]>;
}

/** Historical events in time order. */
export interface Feed<Event = unknown> {
  /** When the next event happens, or `Infinity` after the last. */
  readonly nextTime: number;
  next(): Event;
  /** Present if the feed prices a pair: whole `quote` per whole `base`, after the last event taken. */
  readonly mark?: { readonly base: string; readonly quote: string; price(): number };
}

/** The period that one source of data covers, in Unix seconds. */
export interface Coverage {
  /** As the user knows it: a file, or a token's rates. */
  readonly source: string;
  readonly from: number;
  readonly to: number;
}

export interface RunStart extends Moment {
  /** The symbol that values are given in. */
  readonly quote: string;
  /** Every token of the run. */
  readonly tokens: readonly Token[];
}

/** A protocol with its data loaded. It holds no run's state, so one setup serves many runs. */
export interface ProtocolSetup<Event = unknown> {
  readonly id: string;
  readonly tokens: readonly Token[];
  /** A run lasts as long as all the sources of all its protocols overlap. */
  readonly coverage: readonly Coverage[];
  /** Stands for the data and settings in the result's `configHash`. */
  readonly contentHash: string;
  /** The events after `time`. Those up to and including it are already in the state that `model` and `chain` start from. */
  feeds(time: number): Feed<Event>[];
  model(start: RunStart): Protocol<Action, unknown, Position, Event>;
  /** The same protocol on real contracts. Without it the protocol is modelled only, and stands outside the proof. */
  chain?(chain: SimulatedChain, start: RunStart): Promise<Protocol<Action, unknown, Position, Event>>;
}
