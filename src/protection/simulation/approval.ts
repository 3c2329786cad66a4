import type { TokenName } from "../assets.ts";
import type { Cohort } from "../cohorts.ts";
import type { Settings } from "../inputs/settings.ts";

export interface PolicyTerms {
  /** Dollars. */
  readonly promised_amount: number;
  readonly num_disbursements: number;
  readonly policy_type: "OCL" | "EC";
  /** Days. */
  readonly policy_duration: number;
}

/** What the vault knows when a borrower asks for a policy. Amounts are dollars. */
export interface PolicyApplication {
  /** Days since the start, with their fraction. */
  readonly day: number;
  readonly borrower: number;
  readonly cohort: Cohort;
  /** From 1 to 4, in the order of the cohort's `default_rates`. */
  readonly credit_class: number;
  /** The collateral that a claim would add. */
  readonly token: TokenName;
  readonly supply: number;
  readonly debt: number;
  readonly current_ltv: number;
  readonly max_ltv: number;
  readonly ltv_protect: number;
  readonly liq_threshold: number;
  /** The loan's equity when it reaches the liquidation threshold. */
  readonly maximum_amount: number;
  readonly prices: Readonly<Record<TokenName, number>>;
  readonly vault: {
    /** Its tokens, without what borrowers owe it. */
    readonly liquid: number;
    readonly lent: number;
    /** Promised by live policies and not yet claimed. */
    readonly undrawn: number;
    readonly promised_today: number;
  };
}

/**
 * Decides on an application. `standard` is what `decisioning_params` alone would offer, or `undefined` if they
 * decline. Return terms, whose missing fields come from `decisioning_params`; `true` for those terms as they are;
 * or `false` or nothing to decline.
 */
export type ApprovePolicy = (
  application: PolicyApplication,
  standard: PolicyTerms | undefined,
) => Partial<PolicyTerms> | boolean | null | undefined;

/** A decision with its terms complete and checked. */
export type Decide = (application: PolicyApplication) => PolicyTerms | undefined;

type Decisioning = Settings["decisioning_params"];

export function standardTerms(application: PolicyApplication, decisioning: Decisioning): PolicyTerms {
  const { promised_amount_fraction, num_disbursements, policy_type, policy_duration } = decisioning;
  const promised_amount = application.maximum_amount * promised_amount_fraction;
  return { promised_amount, num_disbursements, policy_type, policy_duration };
}

export function standardDecision(decisioning: Decisioning): Decide {
  return (application) =>
    application.current_ltv < application.max_ltv * decisioning.max_ltv_factor
      ? standardTerms(application, decisioning)
      : undefined;
}
