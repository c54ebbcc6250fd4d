import type { ErrorTable } from "../modules/module.ts";

export const MAX_PUBLIC_INPUTS = 64;
/** Records in one batch. On Solana each has two accounts, and the transaction must name them all. */
export const MAX_BATCH = 32;
export const MAX_SOLANA_BATCH = 8;

export const errors = {
  invalid_key: [400, "the bytes are not a key, or a point is outside its group"],
  forgeable_key: [400, "anyone could forge proofs for this key"],
  too_many_inputs: [400, `a registered key may have at most ${MAX_PUBLIC_INPUTS} public inputs`],
  unknown_key: [404, "no key with this id is registered"],
  wrong_input_count: [400, "the key takes another number of public inputs"],
  input_out_of_field: [400, "a public input is at or above the field order"],
  invalid_proof: [422, "the proof does not hold for this key and these public inputs"],
  already_recorded: [409, "this account has already recorded this statement"],
  invalid_cid: [400, "expected an IPFS CID of at most 128 letters and digits"],
  invalid_name: [400, "a name is 1 to 32 of a-z, 0-9, dot, dash and underscore, and starts with a letter or digit"],
  not_name_owner: [403, "the name is not this account's"],
  invalid_owner: [400, "the new owner is the zero address"],
  unknown_name: [404, "no one has claimed this name"],
  unknown_record: [404, "there is no such record of this statement"],
  id_mismatch: [400, "the id is not the hash of the content; an earlier part of the upload may be missing"],
  invalid_buffer: [400, "the buffer is another account's, too large, or written out of bounds"],
  invalid_batch: [400, "the batch is empty or too large, or its parts do not line up"],
} as const satisfies ErrorTable;
