import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { type Content, Html, html } from "./html.ts";
import { STYLE } from "./style.ts";

export interface Page {
  /** What kind of page it is, above the title: "Backtest". */
  readonly kind: string;
  readonly title: string;
  readonly subtitle?: string | undefined;
  readonly body: Content;
}

const require = createRequire(import.meta.url);
let assets: { style: Html; script: Html } | undefined;

/** One file that works offline. The same content always gives the same bytes. */
export function page({ kind, title, subtitle, body }: Page): string {
  assets ??= {
    style: new Html(readFileSync(require.resolve("uplot/dist/uPlot.min.css"), "utf8") + STYLE),
    script: new Html(browserScript()),
  };
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>${title} · ${kind}</title>
<style>${assets.style}</style>
</head>
<body>
<header><p class="kind">Tickproof · ${kind}</p><h1>${title}</h1>${subtitle && html`<p>${subtitle}</p>`}</header>
<main>${body}</main>
<footer>Times are in UTC. Drag across a chart to zoom, and double-click to zoom out. Click a column's heading to sort.</footer>
<script>${assets.script}</script>
</body>
</html>
`.markup;
}

/** The browser's modules are `.ts` among the sources and `.js` in `dist`, as this file is. */
function browserScript(): string {
  const { buildSync }: typeof import("esbuild") = require("esbuild");
  const { outputFiles } = buildSync({
    entryPoints: [join(import.meta.dirname, "browser", `main${extname(import.meta.filename)}`)],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
    tsconfigRaw: {},
    // uPlot gives the browser's language to Intl as it loads, which throws on a tag such as "en-US@posix".
    define: { navigator: '{"language":"en-US"}' },
    banner: { js: "/* Includes uPlot, copyright Leon Sorokin, under the MIT licence. */" },
  });
  return outputFiles.map(({ text }) => text).join("");
}
