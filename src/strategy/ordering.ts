import type { Intent } from "../protocols/protocol.ts";

/** Keeps intents in the order given, where the engine would otherwise put sells before buys. */
export function inOrder(...intents: (Intent | readonly Intent[])[]): Intent[] {
  return intents.flat().map((intent) => ({ ...intent, inOrder: true }));
}
