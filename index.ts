export { default } from "./tasks/index.ts";
