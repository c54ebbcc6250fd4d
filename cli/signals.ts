const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * Resolves at Ctrl-C or a request to terminate. From this call on those no longer end the process, so that it can
 * stop what it started. npm passes on a signal that the terminal also sent, so a second one means nothing.
 */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, () => resolve());
  });
}

/** For work that clears up when its signal aborts. The process then ends as it would have at once. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stopping = new AbortController();
  const stop = (name: string): void => stopping.abort(name);
  for (const name of SIGNALS) process.on(name, stop);
  try {
    return await work(stopping.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, stop);
    if (stopping.signal.aborted) process.kill(process.pid, stopping.signal.reason);
  }
}
