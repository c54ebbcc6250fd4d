import { setTimeout as sleep } from "node:timers/promises";

/** Asks, less and less often, until the answer is truthy, and gives it. */
export async function eventually(ask) {
  const deadline = Date.now() + 180_000;
  for (let pause = 20; Date.now() < deadline; pause = Math.min(pause * 1.3, 150)) {
    const answer = await ask();
    if (answer) return answer;
    await sleep(pause);
  }
  throw new Error(`it never came true: ${ask}`);
}
