// The rollup's calls, past the SDK.
import { Interface, toBeHex } from "ethers";
import { fromHex, keccak, toWords } from "../../sdk/crypto/bytes.ts";
import { BOOKS, INSTANCE_SIZE, memberAccounts, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { rollupIdOf } from "../../sdk/rollup/id.ts";
import { TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { withAltered } from "../support/altered.ts";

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

/** Of `_queues`, in RollupQueue.sol. */
const QUEUES_SLOT = 3n;

/** Tries a freeze at `time`, on a copy of the chain with this `servedUntil`. Gives the error's name, or "accepted". */
export function freezeWithClock({ chain }, { rollupId }, { address }, servedUntil, time) {
  return chain.match({
    evm(evm) {
      const call = evm.contract("rollup").call("freeze", rollupId);
      const stateDiff = {
        [keccak(fromHex(rollupId), toWords([QUEUES_SLOT]))]: toBeHex(BigInt(servedUntil) << 96n, 32),
      };
      const overrides = [{ [call.to]: { stateDiff } }, { time: toBeHex(time) }];
      return evm.rpc("eth_call", call, "latest", ...overrides).then(
        () => "accepted",
        (error) => new Interface(["error NotOverdue()"]).parseError(error.data)?.name,
      );
    },
    solana(solana) {
      const accounts = memberAccounts(solana, rollupId, address);
      const alter = ({ data }) =>
        new DataView(data.buffer, data.byteOffset).setBigUint64(
          INSTANCE_SIZE + 8 * BOOKS.servedUntil,
          BigInt(servedUntil),
          true,
        );
      return withAltered(
        "rollup",
        solana.program("rollup").instruction("freeze", accounts),
        accounts.rollup,
        alter,
        time,
      );
    },
  });
}
