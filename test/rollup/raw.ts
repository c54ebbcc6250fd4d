// The rollup's calls, for `sendRaw`.
import { INSTANCE_SIZE, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { rollupIdOf } from "../../sdk/rollup/id.ts";
import { TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";

const NONCE = `0x${"03".repeat(32)}`;

/** The options are Solana's: the id to store it under, and the key and the mint whose accounts are passed. */
export function rawOpen(operator, terms, options = {}) {
  const { id, keyId = terms.keyId, token = { address: terms.token, program: TOKEN_PROGRAM } } = options;
  const { entryFee } = terms;
  return {
    evm: (chain) => [chain.contract("rollup").call("open", terms, entryFee, NONCE)],
    solana(chain) {
      const program = chain.program("rollup");
      const rollupId = id ?? rollupIdOf(chain.deployment, { ...terms, from: operator, nonce: NONCE });
      const more = { operator, config: program.derive("config"), storedKey: keyAddress(chain, keyId) };
      const accounts = { ...tokenAccounts(chain, rollupId, token), ...more };
      return [program.instruction("open", accounts, { rollupId, terms, entryFee, nonce: NONCE })];
    },
  };
}

/** For `withAltered`: makes a rollup's account one of format 1. */
export function retire(account) {
  account.data = account.data.subarray(0, INSTANCE_SIZE).fill(1, 8, 9);
}
