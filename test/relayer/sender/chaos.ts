import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { toQuantity } from "ethers";

/** Numbers from 0 to 1, the same for each seed and name. */
export function draws(seed, name) {
  let count = 0;
  return () => createHash("sha256").update(`${seed} ${name} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}

/** Faults for every method of a proxy, while `state.isOn`. Each is counted in `tally`. */
export function rpcFaults(random, state, tally) {
  let [sends, receipts] = [0, 0];
  const kinds = {
    "requests dropped": () => Promise.reject(),
    "answers dropped": (forward) => forward().then(() => Promise.reject()),
    "answers delayed": (forward) => forward().then((answer) => sleep(random() * 700, answer)),
    "requests delayed": (forward) => sleep(random() * 700).then(() => forward()),
    "requests duplicated": (forward) => forward().then(() => forward()),
    "requests throttled": () => (random() < 0.5 ? { status: 429 } : { error: { code: -32005, message: "slow down" } }),
  };
  const faultOf = (method) => (params, forward) => {
    if (!state.isOn) return forward();
    if (method === "getRecentPrioritizationFees" && state.isDear)
      return { result: [{ slot: 1, prioritizationFee: 10 ** 9 }] };
    if (/^(eth_sendRaw|send)Transaction$/.test(method) && ++sends % 6 === 0)
      return tally("transactions swallowed") && { result: params[0].slice(0, 66) };
    if (method === "eth_getTransactionReceipt" && ++receipts % 6 === 0)
      return tally("receipts hidden") && { result: null };
    const [name, fault] = Object.entries(kinds)[Math.floor(random() / 0.015)] ?? [];
    return fault ? tally(name) && fault(forward) : forward();
  };
  return new Proxy({}, { get: (_, method) => faultOf(method) });
}

/** Mines until `state.isOver`. While `state.isOn`, fees spike, the pool is emptied, and blocks are reorganised. */
export async function mineWildly(rpc, random, state, tally) {
  await rpc("evm_setAutomine", false);
  for (let block = 1; !state.isOver; block++) {
    await sleep(300);
    state.isDear = block % 40 < 8;
    // Every so many blocks, so that a short run has each; the seed sets how hard.
    if (state.isOn && block % 40 === 10 && tally("fee spikes"))
      await rpc("anvil_setNextBlockBaseFeePerGas", toQuantity(Math.floor((20 + random() * 120) * 10 ** 9)));
    if (state.isOn && block % 23 === 0 && tally("pools emptied")) await rpc("anvil_dropAllTransactions");
    await rpc("evm_mine");
    if (!state.isOn || block % 7 !== 0) continue;
    await sleep(150);
    // No deeper than finality, which is two blocks back.
    await rpc("anvil_reorg", random() < 0.5 ? 1 : 2, []);
    tally("reorgs");
  }
}
