import { sampleVariance } from "simple-statistics";
import { returnsOf } from "../metrics/equity-metrics.ts";
import { YEAR } from "../time.ts";
import type { Curve, CurvePoint } from "./curve.ts";
import { expectedBestSharpe, probabilityAbove, shapeOf } from "./deflated-sharpe.ts";

/** How much of a winner's Sharpe ratio comes from having been picked. The ratios are annualised. */
export interface Selection {
  /** The runs that have a Sharpe ratio. */
  readonly trials: number;
  readonly sharpe: number;
  /** The best to expect of that many runs with no skill, and with ratios as widely spread. */
  readonly expectedBestSharpe: number;
  /** The probability that the winner's true ratio is above 0, as if it had been the only run. */
  readonly probabilisticSharpe: number;
  /** The probability that it is above `expectedBestSharpe`. */
  readonly deflatedSharpe: number;
}

/** `null` where the winner's returns are too few or too even to judge. */
export function selectionOf(sharpes: Float64Array, winner: number, curve: Curve): Selection | null {
  const sharpe = sharpes[winner] as number;
  const shape = shapeOf(returnsOf(curve));
  if (shape === null || Number.isNaN(sharpe)) return null;

  const known = Array.from(sharpes).filter(Number.isFinite);
  const byLuck = expectedBestSharpe(known.length, known.length > 1 ? sampleVariance(known) : 0);
  const seconds = (curve.at(-1) as CurvePoint).time - (curve[0] as CurvePoint).time;
  const perObservation = Math.sqrt(seconds / shape.observations / YEAR);
  const probabilisticSharpe = probabilityAbove(sharpe * perObservation, 0, shape);
  const deflatedSharpe = probabilityAbove(sharpe * perObservation, byLuck * perObservation, shape);
  if (probabilisticSharpe === null || deflatedSharpe === null) return null;
  return { trials: known.length, sharpe, expectedBestSharpe: byLuck, probabilisticSharpe, deflatedSharpe };
}
