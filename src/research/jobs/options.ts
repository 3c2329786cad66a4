// The runner's flags, as text from a command line or as values from a settings file.
import { z } from "zod";
import { DAY, parseDuration } from "../../time.ts";
import { parsedBy } from "../../validate.ts";

/** A whole number, written as one or as text. */
export function wholeNumber(least: number, most: number): z.ZodType<number> {
  const message = `expected a whole number from ${least.toLocaleString("en")} to ${most.toLocaleString("en")}`;
  const asNumber = (value: unknown) => (typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value);
  return z.preprocess(asNumber, z.int(message).min(least, message).max(most, message));
}

/** In seconds. */
export const positiveDuration = z
  .union([z.string(), z.number()], "expected a duration, such as 30s, 1h or 7d")
  .transform(parsedBy(parseDuration))
  .refine((seconds) => seconds > 0, "must be longer than 0");

export const redisUrl = z.url({
  protocol: /^rediss?$/,
  hostname: /./,
  error: "expected a URL such as redis://127.0.0.1:6379",
});

export const runnerOptionsSchema = z.object({
  workers: wholeNumber(1, 256).optional(),
  redis: redisUrl.optional(),
  timeout: positiveDuration.refine((seconds) => seconds <= 7 * DAY, "can be at most 7d").optional(),
  memory: wholeNumber(64, 65_536).optional(),
});
