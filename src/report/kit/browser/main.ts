// The script of every page. It is bundled with uPlot when a page is made.
import { drawChart } from "./chart.ts";
import { makeSortable } from "./sorting.ts";

for (const figure of Array.from(document.querySelectorAll<HTMLElement>(".plot"))) {
  drawChart(figure, JSON.parse(figure.querySelector("script")?.textContent ?? ""));
}
for (const table of Array.from(document.querySelectorAll<HTMLTableElement>("table.sortable"))) makeSortable(table);
