// The gate's calls, past the SDK's checks.

import {
  configAddress,
  evidenceAccounts,
  nullifierAddress,
  passAddress,
  requestAddress,
} from "../../sdk/credential/accounts.ts";
import { requestIdOf } from "../../sdk/credential/request.ts";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { wholeUpload } from "../../sdk/verifier/upload.ts";
import { forChain } from "./office.ts";

/** The options are Solana's: the id to store it under, and the key whose account is passed. */
export async function setRawRequest(on, wallet, stored, options = {}) {
  const { owner, terms, document } = stored;
  const { requestId = requestIdOf(on.manifest, stored), keyId = terms.circuitKeyId } = options;
  await on.sendRaw(wallet, {
    evm: (chain) => [chain.contract("credential").call("setRequest", terms, document)],
    solana(chain) {
      const storedKey = keyId === ZERO_HASH ? undefined : keyAddress(chain, keyId);
      const accounts = { owner, config: configAddress(chain), storedKey, request: requestAddress(chain, requestId) };
      const finish = (inline, buffer) =>
        chain
          .program("credential")
          .instruction("setRequest", { ...accounts, buffer }, { requestId, terms, document: inline });
      const { parts, last } = wholeUpload(chain, owner, { what: "", payload: document, finish });
      return [...parts.map(({ instructions }) => instructions), last];
    },
  });
  return requestId;
}

/** `swaps` are to Solana's accounts, and `keyId` is the request's own key. */
export function submitRaw(on, wallet, { requestId, answer: given }, changes = {}, swaps = {}, keyId = ZERO_HASH) {
  const [answer, account] = [forChain({ ...given, ...changes }), wallet.address];
  return on.sendRaw(wallet, {
    evm: (chain) => [chain.contract("credential").call("submit", requestId, answer)],
    solana(chain) {
      const used = answer.nullifier === 0n ? undefined : nullifierAddress(chain, answer.nullifier, keyId);
      const own = { payer: account, account, pass: passAddress(chain, requestId, account), used, ...swaps };
      const accounts = { ...evidenceAccounts(chain, requestId, answer), ...own };
      return [chain.program("credential").instruction("submit", accounts, { answer })];
    },
  });
}
