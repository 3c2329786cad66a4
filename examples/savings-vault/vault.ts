// A protocol from outside the package: a vault for the run's quote token, with a fixed yield and a fee to leave.
import {
  type Intent,
  type Moment,
  type Position,
  type Protocol,
  type ProtocolSetup,
  type Receipt,
  Refusal,
  type RunStart,
  UserError,
} from "tickproof";

const ID = "savings-vault";
const YEAR = 365 * 86_400;
const ONE = 10n ** 18n;

export interface VaultTerms {
  /** Simple interest, as a yearly fraction. */
  readonly rate: number;
  readonly exitFee: number;
}

type VaultAction = { readonly type: "noop" | "redeem" } | { readonly type: "deposit"; readonly amount: bigint };

/** Intents are plain data that name their protocol. */
export const depositAll: Intent = { protocol: ID, type: "deposit" };
export const redeemAll: Intent = { protocol: ID, type: "redeem" };

/** A setup holds no run's state. It makes a fresh model for each run. */
export function savingsVault(terms: VaultTerms): ProtocolSetup {
  return {
    id: ID,
    tokens: [],
    coverage: [],
    contentHash: JSON.stringify(terms),
    // With recorded data, a feed would give its events in time order, and the model's `apply` would take them.
    feeds: () => [],
    model: (start) => model(terms, start),
  };
}

function model(terms: VaultTerms, { quote, time: opened }: RunStart): Protocol<VaultAction, VaultTerms> {
  const savers = new Map<string, { shares: bigint; paidIn: bigint }>();
  const fixed = (fraction: number) => BigInt(Math.round(fraction * Number(ONE)));
  let sharePrice = ONE;

  function claimOf(user: string): { worth: bigint; fee: bigint } {
    const worth = ((savers.get(user)?.shares ?? 0n) * sharePrice) / ONE;
    return { worth, fee: (worth * fixed(terms.exitFee)) / ONE };
  }

  function receipt(type: string, change: bigint, fee: bigint): Receipt {
    return { changes: { [quote]: change }, fees: { [quote]: fee }, gasUsed: 0n, events: [{ type, change }] };
  }

  return {
    id: ID,
    market: () => terms,
    apply() {},
    advance({ time }: Moment) {
      sharePrice = ONE + fixed((terms.rate * (time - opened)) / YEAR);
    },

    validate(input) {
      const { type, amount } = Object(input);
      if (type === "noop" || type === "redeem") return { type };
      if (type === "deposit" && typeof amount === "bigint" && amount >= 0n) return { type, amount };
      throw new UserError(`The vault takes a deposit of an amount, or a redeem, and no "${type}".`);
    },

    plan({ type }, { user, wallet }) {
      const [amount, { worth, fee }] = [wallet[quote] ?? 0n, claimOf(user)];
      const action = this.validate({ type, amount });
      if (action.type === "deposit") return { action, spends: { [quote]: amount }, expects: { [quote]: -amount } };
      return { action, spends: {}, expects: { [quote]: worth - fee } };
    },

    execute(action, { user, wallet }) {
      const saver = savers.get(user) ?? { shares: 0n, paidIn: 0n };
      if (action.type === "noop") return receipt("noop", 0n, 0n);
      if (action.type === "deposit") {
        if (action.amount > (wallet[quote] ?? 0n)) throw new Refusal("the wallet holds too little");
        savers.set(user, {
          shares: saver.shares + (action.amount * ONE) / sharePrice,
          paidIn: saver.paidIn + action.amount,
        });
        return receipt("deposit", -action.amount, 0n);
      }
      if (saver.shares === 0n) throw new Refusal("there is nothing to redeem");
      const { worth, fee } = claimOf(user);
      savers.delete(user);
      return receipt("redeem", worth - fee, fee);
    },

    positions(user): Position[] {
      const [saver, { worth }] = [savers.get(user), claimOf(user)];
      if (saver === undefined) return [];
      const income = { [quote]: worth - saver.paidIn };
      return [{ protocol: ID, id: "savings", holdings: { [quote]: worth }, income, flows: { interestEarned: income } }];
    },
  };
}
