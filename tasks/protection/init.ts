import { initExperiment } from "../../src/protection/starter/init.ts";
import type { PriceFiles } from "../../src/protection/starter/real-prices.ts";

export default async function init({ dir, ...files }: { dir: string } & PriceFiles): Promise<void> {
  const { settingsFile, description } = initExperiment(dir, files, (warning) => console.error(`Warning: ${warning}`));
  console.log(`Wrote ${settingsFile} and its tables.\n${description}\nNext: protection run ${dir}`);
}
