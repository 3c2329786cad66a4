/** Borrowers by size: small, medium, large, and whales. */
export const COHORTS = ["S", "M", "L", "W"] as const;
export type Cohort = (typeof COHORTS)[number];

/** Each cohort is split evenly into this many classes, each with its own default rate. */
export const CREDIT_CLASSES = 4;
