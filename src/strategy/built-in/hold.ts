import { defineStrategy } from "../define.ts";

/** Does nothing. It is what every other strategy is measured against. */
export default defineStrategy({ decide: () => undefined });
