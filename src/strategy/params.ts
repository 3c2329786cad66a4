import { messageOf, UserError } from "../errors.ts";
import type { LoadedStrategy } from "./load.ts";

export type Params = Readonly<Record<string, unknown>>;

/** The strategy's defaults with the user's values laid over them. Each must be a parameter, and of its default's type. */
export function paramsFor({ name, strategy }: LoadedStrategy, given: Params): Params {
  const defaults: Params = { ...strategy.params };
  const known = Object.keys(defaults);
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      const choices = known.length === 0 ? "It takes none." : `It takes: ${known.join(", ")}.`;
      throw new UserError(`--params: ${name} has no parameter "${key}". ${choices}`);
    }
    const expected = kindOf(defaults[key]);
    if (expected !== undefined && kindOf(value) !== expected) {
      throw new UserError(`--params: "${key}" must be ${expected}, and is ${JSON.stringify(value)}.`);
    }
  }
  const params = { ...defaults, ...given };
  const problem = problemWith(params, strategy);
  if (problem) throw new UserError(`--params: ${name}: ${problem}`);
  return params;
}

function problemWith(params: Params, strategy: LoadedStrategy["strategy"]): string | undefined {
  try {
    structuredClone(params);
  } catch {
    return "parameters must be plain data, with no function among them.";
  }
  try {
    return strategy.check?.(params);
  } catch (error) {
    return `its check threw: ${messageOf(error)}`;
  }
}

function kindOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "an object";
  return typeof value === "boolean" ? "true or false" : `a ${typeof value}`;
}
