import { Session } from "node:inspector/promises";

/** Groth16 and EdDSA checks, Poseidon, and the libraries that verify others' credentials. */
const DEAR = /^(callEngine|isTorsionFree|isSigned|signerOf|validatePolicy|openDataIntegrity|poseidon\d*)$/;

/** The names of the dear functions that this thread calls while `work` runs. */
export async function curveWorkDuring(work, dear = DEAR) {
  const session = new Session();
  session.connect();
  try {
    await session.post("Profiler.enable");
    await session.post("Profiler.startPreciseCoverage", { callCount: true });
    await session.post("Profiler.takePreciseCoverage");
    await work();
    const { result } = await session.post("Profiler.takePreciseCoverage");
    const called = result.flatMap(({ functions }) => functions).filter(({ ranges }) => ranges[0].count > 0);
    return [...new Set(called.map(({ functionName }) => functionName).filter((name) => dear.test(name)))];
  } finally {
    await session.post("Profiler.stopPreciseCoverage");
    session.disconnect();
  }
}
