import { defineStrategy, swap } from "../../src/strategy/api.ts";

/** Makes each of these decisions in turn, and then none. */
export function scripted(...decisions) {
  return defineStrategy({
    memory: { step: 0 },
    decide(snapshot) {
      const decision = decisions[snapshot.memory.step++];
      return typeof decision === "function" ? decision(snapshot) : decision;
    },
  });
}

export const buy = (dollars, options = {}) => swap({ from: "USDC", to: "WETH", amountIn: dollars, ...options });
