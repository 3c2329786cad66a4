import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readDocument } from "../files/document.ts";
import type { UniswapAddresses } from "../networks.ts";
import type { Address } from "../tokens.ts";
import { inFile, validate } from "../validate.ts";
import { addressSchema } from "./address-schema.ts";

/** Addresses by contract name: `TermsOfService`, `PositionOperator`, and on a local node Uniswap's too. */
export type DeployedAddresses = Readonly<Partial<Record<string, Address>>>;

export function deploymentFolder(root: string, network: string): string {
  return join(root, "deployments", network);
}

export function addressesFile(folder: string): string {
  return join(folder, "deployed_addresses.json");
}

/** What `deploy` recorded in a network's folder. Ignition's keys are `Module#Contract`. */
export function readDeployedAddresses(folder: string): DeployedAddresses {
  const file = addressesFile(folder);
  if (!existsSync(file)) return {};
  const recorded = validate(z.record(z.string(), addressSchema), readDocument(file), inFile(file));
  return Object.fromEntries(Object.entries(recorded).map(([id, address]) => [id.replace(/^.*#/, ""), address]));
}

/** The Uniswap that `deploy` put on a local node, if it did. */
export function deployedUniswap(deployed: DeployedAddresses): UniswapAddresses | undefined {
  const {
    UniswapV3Factory: factory,
    NonfungiblePositionManager: positionManager,
    SwapRouter: router,
    WrappedEther: wrappedEther,
  } = deployed;
  if (!factory || !positionManager || !router || !wrappedEther) return undefined;
  return { factory, positionManager, router, routerKind: "SwapRouter", wrappedEther };
}
