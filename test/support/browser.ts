import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { scratchFolder } from "./scratch.ts";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

let launched;

/** `describe`, reported as skipped where Chromium is not on the path. Its tests share one browser. */
export function describeWithBrowser(title, body) {
  (executablePath === undefined ? describe.skip : describe)(title, function () {
    after(closeBrowser);
    body.call(this);
  });
}

export async function closeBrowser() {
  const browser = await launched;
  launched = undefined;
  await browser?.close();
}

/**
 * Opens HTML in Chromium, offline. `problems` grows with every console error, exception, dialog and request.
 * @param options For Playwright's `newPage`, such as `colorScheme` and `viewport`.
 */
export async function openPage(markup, options = {}) {
  launched ??= import("playwright-core").then(({ chromium }) => chromium.launch({ executablePath }));
  const page = await (await launched).newPage({ offline: true, viewport: { width: 1200, height: 900 }, ...options });
  const path = join(scratchFolder(), "page.html");
  writeFileSync(path, markup);
  const url = pathToFileURL(path).href;
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => problems.push(`exception: ${error.message}`));
  page.on("request", (request) => request.url() !== url && problems.push(`request: ${request.url()}`));
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(url);
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(resolve)));
  return { page, problems };
}

/** For each chart's title, how many of its pixels are in colour. Axes and grids are grey, so 0 means no curve. */
export function colouredPixels(page) {
  return page.evaluate(() => {
    const counts = {};
    for (const figure of document.querySelectorAll(".plot")) {
      const canvas = figure.querySelector("canvas");
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let count = 0;
      for (let at = 0; at < data.length; at += 4) {
        const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
        if (data[at + 3] > 100 && Math.max(red, green, blue) - Math.min(red, green, blue) > 60) count++;
      }
      counts[figure.getAttribute("aria-label")] = count;
    }
    return counts;
  });
}
