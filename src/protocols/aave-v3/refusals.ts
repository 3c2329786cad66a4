// Why Aave refuses an action, in the same words from the model and from the contracts.
import { Refusal } from "../protocol.ts";

/** By the name of the custom error that Aave has raised since v3.4, with the code that it raised before. */
export const REASONS = {
  InvalidMintAmount: [24, "The amount is too small to be recorded."],
  InvalidBurnAmount: [25, "The amount is too small to be deducted."],
  InvalidAmount: [26, "The amount is 0."],
  ReserveInactive: [27, "The reserve is not active."],
  ReserveFrozen: [28, "The reserve is frozen, so it takes no new deposits or loans."],
  ReservePaused: [29, "The reserve is paused."],
  BorrowingNotEnabled: [30, "The reserve does not lend."],
  NotEnoughAvailableUserBalance: [32, "The amount is more than the deposit."],
  CollateralBalanceIsZero: [
    34,
    "The account has no collateral. A deposit of a token whose LTV is 0 is not collateral.",
  ],
  HealthFactorLowerThanLiquidationThreshold: [35, "The health factor would not be above 1."],
  CollateralCannotCoverNewBorrow: [36, "The loan is more than the collateral's LTV allows."],
  NoDebtOfSelectedType: [39, "The account owes none of this token."],
  UnderlyingBalanceZero: [43, "The account has no deposit of this token."],
  HealthFactorNotBelowThreshold: [45, "The health factor is not below 1."],
  CollateralCannotBeLiquidated: [46, "The token is not collateral of this account."],
  SpecifiedCurrencyNotBorrowedByUser: [47, "The account has not borrowed this token."],
  BorrowCapExceeded: [50, "The loan would pass the reserve's borrow cap."],
  SupplyCapExceeded: [51, "The deposit would pass the reserve's supply cap."],
  DebtCeilingExceeded: [53, "The loan would pass the debt ceiling of the isolated collateral."],
  LtvValidationFailed: [57, "Collateral whose LTV is 0 must be withdrawn first."],
  InconsistentEModeCategory: [58, "The e-mode category does not exist, or does not hold every borrowed token."],
  AssetNotBorrowableInIsolation: [60, "The token cannot be borrowed against isolated collateral."],
  UserInIsolationModeOrLtvZero: [
    62,
    "The token's LTV is 0, or isolated collateral would be mixed with other collateral.",
  ],
  SiloedBorrowingViolation: [89, "A siloed token cannot be borrowed together with another."],
  NotBorrowableInEMode: [100, "The token cannot be borrowed in this e-mode category."],
} as const satisfies Record<string, readonly [number, string]>;

export const WALLET_SHORT = "The wallet holds too little of the token.";
export const RESERVE_SHORT = "The reserve holds too little of the token: the rest is lent out.";

export function demand(condition: boolean, reason: keyof typeof REASONS): void {
  if (!condition) throw new Refusal(REASONS[reason][1]);
}
