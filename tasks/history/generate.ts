import { withSettingsFile } from "../../src/files/settings.ts";
import { writeGenerated } from "../../src/history/generate/write-generated.ts";
import { withProgress } from "../../src/progress.ts";
import type { Arguments } from "../command.ts";
import { generateLine } from "./lines.ts";
import { count, describePool, describeSpan, grid } from "./print.ts";

export default async function (args: Arguments<typeof generateLine>): Promise<void> {
  const flags = withSettingsFile(args, Object.keys(generateLine.options));
  const made = await withProgress("Generating", async (onProgress) => writeGenerated(flags, onProgress));
  console.log(
    grid([
      ["Pool", `synthetic, after ${describePool(made.pool)}`],
      ["Span", describeSpan(made)],
      ["Wrote", `${count(made.events, "event")} to ${made.out}`],
    ]),
  );
}
