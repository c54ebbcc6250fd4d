// Compares the local Solana server with what a real validator answered, situation by situation:
//   PROOFRAIL_VECTORS=<folder> mocha test/conformance/solana-rpc.conformance.ts
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { post, scratchChains } from "../scripts/chains/running-chains.ts";
import { stageSituations } from "../scripts/chains/solana-situations.ts";

const folder = process.env.PROOFRAIL_VECTORS;
if (!folder) throw new Error("PROOFRAIL_VECTORS must name the folder that holds solana-rpc/answers.json");
const recordings = JSON.parse(readFileSync(join(folder, "solana-rpc", "answers.json"), "utf8"));

/** The values of these fields do not depend on keys or slots, so they are compared too. */
const EXACT =
  /\.(code|message|err|InstructionError\[\]|confirmationStatus|type|program|version|stackHeight|fee|executable|rentEpoch|apiVersion)$|^\.result\.value$/;

/** Every path in an answer, with the type or the value found there. */
function shapeOf(value, path = "") {
  if (Array.isArray(value)) return [`${path}: list`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))];
  if (value === null) return [`${path}: null`];
  if (typeof value === "object")
    return Object.entries(value).flatMap(([key, field]) => shapeOf(field, `${path}.${key}`));
  return [`${path}: ${EXACT.test(path) ? withoutParticulars(`${value}`) : typeof value}`];
}

/** Drops a signature, the recorded program's own error number, and the decoder's account of where it stopped. */
function withoutParticulars(text) {
  return text
    .replace(/\w{80,}/, "<signature>")
    .replace(/0x[\da-f]+$/, "<code>")
    .replace(/^(failed to deserialize \S+) .*/, "$1");
}

describe("local Solana against a real validator's answers", () => {
  // Slow enough that what is confirmed stays short of finalized while the situations are staged and asked about.
  const scratch = scratchChains({ slotMs: 400 });
  let url: string;
  let situations: Awaited<ReturnType<typeof stageSituations>>;
  before(async () => {
    url = (await scratch.start()).solanaUrl;
    situations = await stageSituations(url);
  });
  after(() => scratch.remove());

  for (const [label, { method, params, status, answer }] of Object.entries(recordings)) {
    it(label, async () => {
      expect(situations, "the situations that are staged").to.have.property(label);
      const response = await post(url, { jsonrpc: "2.0", id: 1, method, params: await situations[label](params) });
      expect(response.status).to.equal(status);
      const [ours, real] = [await response.json(), answer].map((each) => new Set(shapeOf(each)));
      expect(
        [...real].filter((path) => !ours.has(path)),
        "missing from our answer",
      ).to.deep.equal([]);
      // Our transactions also make inner instructions of other types, which have fields of their own.
      const extra = [...ours].filter((path) => !real.has(path) && !path.includes(".parsed."));
      expect(extra, "not in the real answer").to.deep.equal([]);
    });
  }
});
