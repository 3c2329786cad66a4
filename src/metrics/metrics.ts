export interface Metrics {
  readonly totalReturn: number | null;
}

export function metricsOf(equity: readonly { readonly value: number }[]): Metrics {
  const [first, last] = [equity[0]?.value ?? 0, equity.at(-1)?.value ?? 0];
  return { totalReturn: first > 0 ? last / first - 1 : null };
}
