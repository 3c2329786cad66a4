import { ASSETS, BTC, ETH, STABLE } from "../assets.ts";
import { at } from "../trajectory.ts";
import type { Borrower } from "./borrower.ts";
import type { Lender } from "./lender.ts";

/** A loan is on the list if an LTV this many times its own would reach its limit. It affects speed only. */
const NEAR = 1.04;
/** For each loan: its three collaterals, each times its limit, then its three debts. */
const WIDTH = 6;

/**
 * Finds the loans that have reached a limit, without looking at every loan every hour. No LTV can move, against its
 * limit, by more than the best-performing balance has against the worst. Until that is `NEAR`, only the loans that
 * were near when the list was drawn up can have got there. Balances are copied into one array, to stay in the cache.
 */
export class WatchList {
  readonly #lender: Lender;
  readonly #balances: Float64Array;
  readonly #isListed: Uint8Array;
  #listed: number[] = [];
  #unitsWhenDrawnUp: readonly number[];

  constructor(lender: Lender, size: number) {
    this.#lender = lender;
    this.#balances = new Float64Array(size * WIDTH);
    this.#isListed = new Uint8Array(size);
    this.#unitsWhenDrawnUp = this.#units();
  }

  /**
   * Call it whenever a loan may have become riskier.
   * @param margin How far below the liquidation threshold its limit is. At 1, the loan is always past it.
   */
  update({ index, loan }: Borrower, margin: number): void {
    for (const asset of ASSETS) {
      const limit = this.#lender.reserves[asset].liq_threshold - margin;
      this.#balances[index * WIDTH + asset] = loan.scaledCollateral[asset] * limit;
      this.#balances[index * WIDTH + ASSETS.length + asset] = loan.scaledDebt[asset];
    }
    this.#list(index);
  }

  /** The indexes of the borrowers whose loans are past their limits, in order. */
  pastLimit(): number[] {
    const moves = this.#units().map((unit, index) => unit / at(this.#unitsWhenDrawnUp, index));
    if (Math.max(...moves) >= NEAR * Math.min(...moves)) this.#drawUp();
    return this.#listed.filter((index) => this.isWithin(index, 1)).sort((a, b) => a - b);
  }

  /** Whether `factor` times a loan's LTV is past its limit. */
  isWithin(index: number, factor: number): boolean {
    const { collateralUnit, debtUnit } = this.#lender;
    const balances = this.#balances;
    const first = index * WIDTH;
    const covered =
      (balances[first] as number) * collateralUnit[STABLE] +
      (balances[first + 1] as number) * collateralUnit[BTC] +
      (balances[first + 2] as number) * collateralUnit[ETH];
    const debt =
      (balances[first + 3] as number) * debtUnit[STABLE] +
      (balances[first + 4] as number) * debtUnit[BTC] +
      (balances[first + 5] as number) * debtUnit[ETH];
    return debt * factor > covered;
  }

  #drawUp(): void {
    this.#listed = [];
    this.#isListed.fill(0);
    this.#unitsWhenDrawnUp = this.#units();
    for (let index = 0; index < this.#isListed.length; index++) {
      if (this.isWithin(index, NEAR)) this.#list(index);
    }
  }

  #list(index: number): void {
    if (this.#isListed[index] === 0) this.#listed.push(index);
    this.#isListed[index] = 1;
  }

  #units(): number[] {
    return [...this.#lender.collateralUnit, ...this.#lender.debtUnit];
  }
}
