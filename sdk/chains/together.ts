import type { Steps } from "./chain.ts";

/** Small steps that do not stand on one another, in as few transactions as the chain allows. */
export function together(...all: Steps[]): Steps {
  return {
    evm: async (chain) => (await Promise.all(all.map((steps) => steps.evm(chain)))).flat(),
    async solana(chain) {
      const steps = (await Promise.all(all.map((steps) => steps.solana(chain)))).flat();
      return [
        {
          summary: steps.map(({ summary }) => summary).join("; "),
          instructions: steps.flatMap(({ instructions }) => instructions),
        },
      ];
    },
  };
}
