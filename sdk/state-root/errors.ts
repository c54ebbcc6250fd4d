import type { ErrorTable } from "../modules/module.ts";

export const errors = {
  track_exists: [409, "the opener has opened this track with this nonce"],
  unknown_track: [404, "there is no such track"],
  unknown_key: [404, "no key with this id is registered"],
  invalid_key: [400, "the bytes are not a key"],
  wrong_input_count: [400, "the key is not for four public inputs"],
  input_out_of_field: [400, "a root or a commitment is at or above the field order"],
  wrong_rule: [422, "the track advances by the other rule"],
  out_of_order: [409, "the sequence number is not the track's next"],
  invalid_proof: [422, "the proof is not of this step"],
  invalid_validators: [
    400,
    "expected up to 10 different validators, and a threshold of more than half of them, and at most 8",
  ],
  invalid_signature: [403, "a signature is malformed"],
  not_validator: [403, "a signature is not a validator's for this message"],
  duplicate_signer: [422, "one validator has signed twice"],
  quorum_not_met: [422, "there are too few signatures"],
  id_mismatch: [400, "the id is not the hash of the arguments; is the program set up for another cluster?"],
  not_upgrade_authority: [403, "only the program's upgrade authority initialises it"],
  vote_expired: [422, "the signatures' deadline has passed"],
  deadline_too_far: [
    400,
    "the deadline is too far ahead: the chain takes seven days, and a relayer signs for one hour",
  ],
  // The SDK's and the relayer's own.
  unknown_commit: [404, "the track has not come to this sequence number"],
  no_track_key: [422, "the track names no key, so a relayer cannot check a step: send commit-signed yourself"],
  not_validating: [403, "this relayer is not one of the track's validators"],
  already_signed: [409, "this validator has a vote for this sequence number that may still count"],
  votes_forgotten: [409, "this validator was restored from a backup, and may have a vote that it no longer knows of"],
  other_step_sent: [409, "validators had voted for another step with this number, so the relayer is sending that one"],
} as const satisfies ErrorTable;

export const absentAccounts: Record<string, keyof typeof errors> = { track: "unknown_track" };
