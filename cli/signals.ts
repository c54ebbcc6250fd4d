/**
 * Resolves at Ctrl-C or a request to terminate. From this call on those no longer end the process, so that it can
 * stop what it started. npm passes on a signal that the terminal also sent, so a second one means nothing.
 */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve());
  });
}
