import { setTimeout as sleep } from "node:timers/promises";

/** Asks until the answer is truthy, and gives it. */
export async function eventually(ask) {
  for (const deadline = Date.now() + 180_000; Date.now() < deadline; await sleep(20)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`it never came true: ${ask}`);
}
