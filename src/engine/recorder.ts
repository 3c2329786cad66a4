import type { Trade } from "../ledger/trade.ts";
import type { Gauge, Moment } from "../protocols/protocol.ts";
import { type Sight, valueOfAccount } from "../strategy/snapshot.ts";
import { type Amounts, type Token, worth } from "../tokens.ts";

export interface EquityPoint {
  /** Unix seconds. */
  readonly time: number;
  /** In the quote token, net of gas. */
  readonly value: number;
  /** What the starting capital would be worth, left alone. */
  readonly hold: number;
  /** The worst of each gauge since the point before. */
  readonly gauges?: Readonly<Record<string, number>>;
}

/** Keeps what one account's result is made from. */
export class Recorder {
  readonly equity: EquityPoint[] = [];
  /** Finished trades, in the order that they finished. */
  readonly trades: Trade[] = [];
  readonly #capital: Amounts;
  readonly #tokens: readonly Token[];
  #gauges: Record<string, number> | undefined;

  constructor(capital: Amounts, tokens: readonly Token[]) {
    this.#capital = capital;
    this.#tokens = tokens;
  }

  /** A later sample at the same time replaces the earlier one. */
  sample(sight: Sight, gasCost: number): void {
    const { time, prices } = sight;
    const replaced = this.equity.at(-1)?.time === time ? this.equity.pop() : undefined;
    if (replaced?.gauges !== undefined) this.#gauges = { ...this.#gauges, ...replaced.gauges };
    const value = valueOfAccount(sight, this.#tokens) - gasCost;
    const hold = worth(this.#capital, prices, this.#tokens);
    this.equity.push({ time, value, hold, ...(this.#gauges && { gauges: this.#gauges }) });
    this.#gauges = undefined;
  }

  gauge(gauge: Gauge, moment: Moment): void {
    const { name, worst } = gauge;
    const value = gauge.read(moment);
    this.#gauges ??= {};
    this.#gauges[name] = (worst === "lowest" ? Math.min : Math.max)(value, this.#gauges[name] ?? value);
  }

  /** @param _around The account just before and just after, if the trade succeeded. */
  trade(trade: Trade, _around?: { before: Sight; after: Sight }): void {
    this.trades.push(trade);
  }
}
