import { defineAction } from "../../modules/module.ts";
import { discardStep } from "../upload.ts";

/** So that all of them can be signed and sent within one blockhash's life. */
const MAX_AT_ONCE = 10;

export const discardUploads = defineAction({
  description: `Take back the rent of up to ${MAX_AT_ONCE} uploads that were begun and not finished. EVM has none`,
  input: () => ({}),
  sponsorable: false,

  evm: async () => [],

  async solana(chain, { from }) {
    const buffers = await chain.loadAllOf("verifier", "Buffer", from);
    return buffers.slice(0, MAX_AT_ONCE).map(({ address }) => discardStep(chain, from, address));
  },
});
