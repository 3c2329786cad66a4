import { emptyTask } from "hardhat/config";
import type { TaskDefinition } from "hardhat/types/tasks";
import { command } from "../command.ts";
import { YES_HELP } from "../confirm.ts";

const address = "The terms contract (default: the one that deploy recorded for --network)";
const map = "The map for front ends (default: deployments/<network>/terms-map.json)";
const file = "The terms, as a text, Markdown or Word (.docx) file";

export const lines = {
  update: {
    description: "Publish the next version of the terms, or propose it to the Safe that owns them",
    options: {
      file,
      url: "Where users will read the document",
      date: "The date in the message (default: today, in UTC)",
      address,
      map,
    },
    switches: { yes: YES_HELP },
  },
  show: {
    description: "Show the latest terms: version, hash, owner and the message to sign",
    options: { termsVersion: "Show this earlier version instead", address, map },
    switches: { json: "Print JSON" },
  },
  accept: {
    description: "Sign and accept the latest terms, or relay another account's signature",
    options: {
      account: "Who accepts (default: the account of the key). Another needs --signature, unless it is a Safe",
      signature: "The account's signature of the latest message, to relay",
      address,
      map,
    },
    switches: { yes: YES_HELP },
  },
  check: {
    description: "Tell whether an account has accepted the latest terms. Exits with 1 if it has not",
    options: { account: "The account to check (default: the account of the key)", address },
  },
  convert: {
    description: "Turn a Word or text file into UTF-8 text with LF line endings, and give its SHA-256",
    options: { file, out: "The file to write (default: standard output)" },
  },
  map: {
    description: "Bring terms-map.json up to date with the chain, as after a Safe has executed an update",
    options: { address, map },
  },
} as const;

export const termsTasks: TaskDefinition[] = [
  emptyTask("terms", "Publish, read and accept terms of service").build(),
  command(["terms", "update"], lines.update, () => import("./update.ts")),
  command(["terms", "show"], lines.show, () => import("./show.ts")),
  command(["terms", "accept"], lines.accept, () => import("./accept.ts")),
  command(["terms", "check"], lines.check, () => import("./check.ts")),
  command(["terms", "convert"], lines.convert, () => import("./convert.ts")),
  command(["terms", "map"], lines.map, () => import("./map.ts")),
];
