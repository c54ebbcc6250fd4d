const cleanups = [];

/** For what several test files share. Runs once, after the last test. */
export function atEnd(cleanup) {
  cleanups.push(cleanup);
}

export async function mochaGlobalTeardown() {
  for (const cleanup of cleanups.reverse()) await cleanup();
}
