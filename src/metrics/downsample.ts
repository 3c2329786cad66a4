export type Column = ArrayLike<number | null>;

/**
 * Which rows to keep so that the columns draw as they would in full: the first, the last, and in each of `buckets`
 * stretches every column's lowest and highest. A short table keeps all its rows.
 */
export function rowsKeepingExtremes(length: number, columns: readonly Column[], buckets: number): number[] {
  if (length <= 2 * buckets) return Array.from({ length }, (_, row) => row);
  const kept = new Set([0, length - 1]);
  for (let bucket = 0; bucket < buckets; bucket++) {
    const [start, end] = [Math.floor((bucket * length) / buckets), Math.floor(((bucket + 1) * length) / buckets)];
    for (const column of columns) {
      let [lowest, highest, lowRow, highRow] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, start, start];
      for (let row = start; row < end; row++) {
        const value = column[row] ?? Number.NaN;
        if (value < lowest) [lowest, lowRow] = [value, row];
        if (value > highest) [highest, highRow] = [value, row];
      }
      kept.add(lowRow).add(highRow);
    }
  }
  return [...kept].sort((a, b) => a - b);
}

/** A column at those rows, with null for what is no number, and only the digits that a chart can use. */
export function atRows(column: Column, rows: readonly number[]): (number | null)[] {
  return rows.map((row) => {
    const value = column[row] ?? Number.NaN;
    return Number.isFinite(value) ? Number(value.toPrecision(10)) : null;
  });
}
