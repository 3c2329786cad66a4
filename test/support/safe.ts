import { createRequire } from "node:module";
import { basename } from "node:path";
import { concat, encodeFunctionData, zeroAddress } from "viem";
import { contractAt, deployContract } from "./contract.ts";

const CALL = 0;
const DELEGATE_CALL = 1;

function safeArtifact(path) {
  const file = `@safe-global/safe-smart-account/build/artifacts/contracts/${path}.sol/${basename(path)}.json`;
  return createRequire(import.meta.url)(file);
}

/**
 * A Safe from its published bytecode, owned by viem accounts. Without its fallback handler it has no EIP-1271.
 * Its methods take the owners who sign, by default the first `threshold` of them.
 */
export async function deploySafe(chain, owners, { threshold = 2, fallbackHandler = true } = {}) {
  const singleton = await deployContract(chain, safeArtifact("Safe"));
  const factory = await deployContract(chain, safeArtifact("proxies/SafeProxyFactory"));
  const handler = fallbackHandler
    ? await chain.deploy(safeArtifact("handler/CompatibilityFallbackHandler"))
    : zeroAddress;
  const addresses = owners.map(({ address }) => address);
  const setup = singleton.call("setup", addresses, threshold, zeroAddress, "0x", handler, zeroAddress, 0n, zeroAddress);
  const receipt = await factory.send(chain.admin, "createProxyWithNonce", singleton.address, setup.data, 0n);
  const safe = contractAt(chain, factory.events(receipt, "ProxyCreation")[0].proxy, singleton.abi);
  const domain = { chainId: await chain.client.getChainId(), verifyingContract: safe.address };
  const quorum = owners.slice(0, threshold);

  async function execute({ to, data, value = 0n }, signers = quorum, operation = CALL) {
    const transaction = [to, value, data, operation, 0n, 0n, 0n, zeroAddress, zeroAddress];
    const hash = await safe.read("getTransactionHash", ...transaction, await safe.read("nonce"));
    const signatures = await signInOrder(signers, (signer) => signer.sign({ hash }));
    return safe.send(chain.admin, "execTransaction", ...transaction, signatures);
  }

  return {
    address: safe.address,
    execute,
    /** The Safe's EIP-1271 signature of a digest, collected off chain. */
    sign: (hash, signers = quorum) =>
      signInOrder(signers, (signer) =>
        signer.signTypedData({
          domain,
          types: { SafeMessage: [{ name: "message", type: "bytes" }] },
          primaryType: "SafeMessage",
          message: { message: hash },
        }),
      ),
    /** Approves a digest on chain, after which the Safe's signature of it is empty. */
    async approveMessage(hash, signers = quorum) {
      const library = safeArtifact("libraries/SignMessageLib");
      const data = encodeFunctionData({ abi: library.abi, functionName: "signMessage", args: [hash] });
      await execute({ to: await chain.deploy(library), data }, signers, DELEGATE_CALL);
    },
  };
}

/** A Safe wants its owners' signatures in the order of their addresses. */
async function signInOrder(signers, sign) {
  const sorted = signers.toSorted((a, b) => Number(BigInt(a.address) - BigInt(b.address)));
  return concat(await Promise.all(sorted.map(sign)));
}
