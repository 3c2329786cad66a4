import type { Colour } from "../plot.ts";

const SERIES_COLOURS = 8;

export function variableOf(colour: Colour | "muted" | "line" | "card"): string {
  return typeof colour === "number" ? `--series-${colour % SERIES_COLOURS}` : `--${colour}`;
}

/** Read at each drawing, so that a chart follows a change between light and dark. */
export function paint(colour: Parameters<typeof variableOf>[0], opacity = 1): () => string {
  return () => {
    const hex = getComputedStyle(document.documentElement).getPropertyValue(variableOf(colour)).trim();
    return opacity === 1 ? hex : `${hex}${Math.round(opacity * 255).toString(16)}`;
  };
}

export const FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, Arial, sans-serif';
