import type { HardhatRuntimeEnvironment } from "hardhat/types/hre";
import { UserError } from "../../src/errors.ts";
import { withSettingsFile } from "../../src/files/settings.ts";
import { type FetchOptions, type FetchReport, fetchHistory } from "../../src/history/fetch/fetch.ts";
import { withProgress } from "../../src/progress.ts";
import type { Arguments } from "../command.ts";
import { withConnection } from "../connection.ts";
import { fetchLine } from "./lines.ts";
import { count, describePool, grid } from "./print.ts";

export default async function (
  args: Arguments<typeof fetchLine>,
  hre: HardhatRuntimeEnvironment,
): Promise<FetchReport> {
  const options = withSettingsFile(args, Object.keys(fetchLine.options)) as FetchOptions;
  const report = await withConnection(hre, ({ name, urls, chainId, uniswap }) => {
    if (urls.length === 0)
      throw new UserError("--network is required: name the chain to fetch from, such as arbitrum.");
    const config = hre.config.networks[name];
    const headers = config?.type === "http" ? config.httpHeaders : undefined;
    const source = { urls, headers, chainId, factory: async () => (await uniswap()).factory };
    return withProgress("Fetching", (onProgress) => fetchHistory(source, options, onProgress));
  });
  console.log(
    grid([
      ["Pool", describePool(report.pool)],
      ["Blocks", `${report.from} to ${report.to}, with ${count(report.blocksRead, "block")} read this time`],
      ["Fidelity", report.fidelity],
      ...report.notes.map((note) => ["Note", note]),
      ["Wrote", `${count(report.events, "event")} to ${options.out}`],
    ]),
  );
  return report;
}
