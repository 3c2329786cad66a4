import { UserError } from "../errors.ts";
import { readDocument } from "./document.ts";
import { columnKey } from "./header.ts";

/**
 * A task's flags over the keys of its `--settings` file, which may be spelt in any case: `tickSpacing`,
 * `tick-spacing`, `TICK_SPACING`. A key with no value counts as absent.
 * @param names The task's flags, in camel case.
 */
export function withSettingsFile(
  { settings: path, ...flags }: { readonly settings?: string | undefined },
  names: readonly string[],
): Record<string, unknown> {
  if (path === undefined) return flags;
  const document = readDocument(path) ?? {};
  if (typeof document !== "object" || Array.isArray(document)) {
    throw new UserError(`${path} must hold keys and values, one to a line, like "${names[0]}: …".`);
  }
  const settings: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(document)) {
    const name = names.find((candidate) => candidate !== "settings" && columnKey(candidate) === columnKey(key));
    if (name === undefined)
      throw new UserError(`${path}: "${key}" is not one of this task's flags. Check its spelling.`);
    if (Object.hasOwn(settings, name)) throw new UserError(`${path} sets ${name} twice. Remove one.`);
    if (value !== null) settings[name] = value;
  }
  return { ...settings, ...flags };
}
