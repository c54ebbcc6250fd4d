// The verifier module's calls, for `sendRaw`.
import { fromWords, keccak, toWords, ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { keyAddress, nameAddress, recordAddress, statementAddress } from "../../sdk/verifier/addresses.ts";
import { evmBatch, solanaBatch, solanaVerifyBatch } from "../../sdk/verifier/batch.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { splitUpload } from "../../sdk/verifier/upload.ts";

function uploaded(chain, from, payload, finish) {
  const { parts, last } = splitUpload(chain, from, { what: "", payload, finish });
  return [...parts.map(({ instructions }) => instructions), last];
}

export function rawRegister(from, bytes, { keyId = keccak(bytes), accounts = {} } = {}) {
  return {
    evm: (chain) => [chain.contract("verifier").call("register", bytes)],
    solana: (chain) =>
      uploaded(chain, from, bytes, (key, buffer) =>
        chain
          .program("verifier")
          .instruction(
            "register",
            { payer: from, buffer, storedKey: keyAddress(chain, keyId), ...accounts },
            { keyId, key },
          ),
      ),
  };
}

export function rawRecord(
  from,
  keyId,
  words,
  inputs,
  { cid = "", statementId = statementIdOf(keyId, inputs), accounts = {} } = {},
) {
  return {
    evm: (chain) => [chain.contract("verifier").call("record", keyId, words, inputs, ZERO_HASH, cid)],
    solana: (chain) =>
      uploaded(chain, from, toWords(inputs), (tail, buffer) =>
        chain.program("verifier").instruction(
          "record",
          {
            payer: from,
            recorder: from,
            buffer,
            storedKey: keyAddress(chain, keyId),
            statement: statementAddress(chain, statementId),
            record: recordAddress(chain, statementId, accounts.recorder ?? from),
            ...accounts,
          },
          { statementId, keyId, proof: words, publicInputs: fromWords(tail), documentHash: ZERO_HASH, cid },
        ),
      ),
  };
}

/** @param claims Each `{ words, inputs }`, and optionally `cid`. */
function entriesOf(claims) {
  return claims.map(({ words, inputs, cid = "" }) => ({
    proof: { a: words.slice(0, 2), b: words.slice(2, 6), c: words.slice(6) },
    publicInputs: inputs,
    documentHash: ZERO_HASH,
    cid,
  }));
}

/** @param alter Changes Solana's last instruction. */
export function rawRecordBatch(from, keyId, claims, alter = (instruction) => instruction) {
  return {
    evm: (chain) => [evmBatch(chain, keyId, entriesOf(claims))],
    solana(chain) {
      const { parts, last } = solanaBatch(chain, from, keyId, entriesOf(claims));
      return [...parts.map(({ instructions }) => instructions), alter(last.instructions[0])];
    },
  };
}

export function rawVerifyBatch(from, keyId, claims) {
  return {
    solana(chain) {
      const { parts, last } = solanaVerifyBatch(chain, from, keyId, entriesOf(claims));
      return [...parts.map(({ instructions }) => instructions), last];
    },
  };
}

export function rawSetName(from, name, keyId, accounts = {}) {
  return {
    evm: (chain) => [chain.contract("verifier").call("setName", name, keyId)],
    solana: (chain) => {
      const usual = { payer: from, owner: from, storedKey: keyAddress(chain, keyId), entry: nameAddress(chain, name) };
      return [chain.program("verifier").instruction("setName", { ...usual, ...accounts }, { name, keyId })];
    },
  };
}
