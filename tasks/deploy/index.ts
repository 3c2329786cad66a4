import type { HardhatPlugin } from "hardhat/types/plugins";
import type { TaskDefinition } from "hardhat/types/tasks";

export const deployTasks: TaskDefinition[] = [];

export const networkSupport: Pick<HardhatPlugin, "dependencies" | "hookHandlers"> = {
  dependencies: () => [import("@nomicfoundation/hardhat-keystore")],
  hookHandlers: { config: () => import("./config-hook.ts") },
};
