import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { lines } from "./lines.ts";

export const liveTasks: TaskDefinition[] = [
  command("paper", lines.paper, () => import("./paper.ts")),
  command("live", lines.live, async () => ({ default: (await import("./live.ts")).live })),
  emptyTask("state", "Look into the stored state of a live or paper run").build(),
  command(["state", "show"], lines.show, async () => ({ default: (await import("./state.ts")).show })),
  command(["state", "check"], lines.check, async () => ({ default: (await import("./state.ts")).check })),
  command(["state", "repair"], lines.repair, async () => ({ default: (await import("./state.ts")).repair })),
  command(["state", "report"], lines.report, async () => ({ default: (await import("./state.ts")).report })),
];

const KEEPER = ["position", "keeper"];

/** They come after `position` itself. */
export const keeperTasks: TaskDefinition[] = [
  command(KEEPER, lines.keeper, async () => ({ default: (await import("./live.ts")).keeper })),
  command([...KEEPER, "grant"], lines.grant, async () => ({ default: (await import("./rights.ts")).grant })),
  command([...KEEPER, "revoke"], lines.revoke, async () => ({ default: (await import("./rights.ts")).revoke })),
];
