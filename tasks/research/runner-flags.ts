/** The flags of every task that runs jobs. `runnerOptionsSchema` checks them. */
export const runnerFlags = {
  workers: "How many threads to use (default: one for each core)",
  redis: 'Send the runs to the "worker" processes of this Redis, such as redis://127.0.0.1:6379',
  timeout: "How long one run may take before it fails (default: 60s)",
  memory: "How many megabytes one run may use before it fails (default: 1024)",
} as const;
