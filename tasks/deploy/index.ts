import type { HardhatPlugin } from "hardhat/types/plugins";
import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { YES_HELP } from "../confirm.ts";

export const deployLine = {
  description: "Deploy the terms and the position operator to --network, or finish a deployment that was cut off",
  options: {
    only: 'With "terms", deploy the terms alone',
    owner: "Who is to own the terms, such as a Safe (default: the deployer)",
  },
  switches: { yes: YES_HELP },
} as const;

export const deployTasks: TaskDefinition[] = [command("deploy", deployLine, () => import("./deploy.ts"))];

export const networkSupport: Pick<HardhatPlugin, "dependencies" | "hookHandlers"> = {
  dependencies: () => [import("@nomicfoundation/hardhat-keystore")],
  hookHandlers: { config: () => import("./config-hook.ts") },
};
