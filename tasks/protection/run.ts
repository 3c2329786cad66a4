import { withProgress } from "../../src/progress.ts";
import { MAX_SEED } from "../../src/protection/inputs/settings.ts";
import { describeExperiment } from "../../src/protection/report/terminal.ts";
import { runExperiment } from "../../src/protection/run.ts";
import { runnerOptionsSchema, wholeNumber } from "../../src/research/jobs/options.ts";
import { asFlag, validate } from "../../src/validate.ts";
import { keepHeapSmall } from "../heap.ts";

const schema = runnerOptionsSchema.extend({ seed: wholeNumber(0, MAX_SEED).optional() });

export default async function run({ dir, ...flags }: { dir: string }): Promise<void> {
  keepHeapSmall();
  const options = { ...validate(schema, flags, asFlag), onNotice: console.error };
  const { summary, report } = await withProgress("Scenarios", (onProgress) =>
    runExperiment(dir, { ...options, onProgress }),
  );
  console.log(`${describeExperiment(summary)}\n\nReport: ${report}`);
}
