import { ProofrailError } from "../errors.ts";
import type { ErrorTable } from "../modules/module.ts";

export const errors = {
  issuer_key_exists: [409, "the issuer has this key already"],
  too_many_keys: [409, "an issuer has at most 8 keys; retire one first"],
  unknown_issuer_key: [422, "the key is not the issuer's, or is retired"],
  invalid_revocation: [400, "a revocation has 1 to 64 serials, and a root that is in the field and not zero"],
  wrong_revision: [409, "the issuer is not at this revision"],
  invalid_terms: [400, "a request has issuers or a key, at most 8 issuers, an age above zero, and at most 4,096 bytes"],
  unknown_request: [404, "there is no such request"],
  untrusted_issuer: [422, "the request does not accept this issuer"],
  stale_root: [422, "the issuer has revoked more since this proof was made; prove again"],
  stale_proof: [422, "the proof is older than the request allows; prove again"],
  proof_from_future: [422, "the proof's time has not come"],
  proof_replayed: [409, "the account has passed with a proof that is no older"],
  nullifier_used: [409, "the credential has been used in this scope, by another account or for another request"],
  invalid_proof: [422, "the proof is not an answer to this request for this account"],
  not_passed: [404, "the account has not passed the request"],
  input_out_of_field: [400, "a public input is at or above the field order"],
  id_mismatch: [400, "the id is not the hash of the arguments; is the program set up for another cluster?"],
  not_upgrade_authority: [403, "only the program's upgrade authority initialises it"],
  unknown_key: [404, "no key with this id is registered"],
  invalid_key: [400, "the bytes are not a key"],
  wrong_input_count: [400, "the key is not for nine public inputs"],
  invalid_signature: [403, "the signature is not the signer's, or not of these fields"],
  authorization_expired: [422, "the authorization's deadline has passed"],
  nonce_used: [409, "the authorization has been used or cancelled"],
  registry_elsewhere: [409, "issuers and requests are in the contract that this one replaced; use the latest manifest"],
  // The SDK's and the relayer's own.
  invalid_claims: [400, "the claims cannot go into a credential"],
  invalid_condition: [400, "the condition cannot be asked"],
  invalid_credential: [400, "this is not a credential that can be proved"],
  unreadable_request: [422, "the request's document does not spell out what the request asks"],
  unreadable_revocations: [422, "the issuer's root is not that of the serials that it has revoked"],
  wrong_holder: [403, "the credential is another key's"],
  wrong_type: [422, "the request is about another type of credential"],
  condition_not_met: [422, "the credential does not meet a condition"],
  credential_expired: [422, "the credential has expired"],
  credential_not_yet_valid: [422, "the credential is not valid yet"],
  credential_revoked: [422, "the issuer has revoked the credential"],
  challenge_mismatch: [422, "the challenge is for another domain"],
  unknown_template: [404, "there is no such template"],
  unknown_application: [404, "there is no such application, or it is another's"],
  application_decided: [409, "the application has been decided"],
  application_pending: [409, "the holder has an application for this template that is not decided yet"],
  unknown_credential: [404, "there is no such credential, or its holder has not shared it with the caller"],
  unknown_verification: [404, "there is no such verification, or it is another caller's"],
} as const satisfies ErrorTable;

export const absentAccounts: Record<string, keyof typeof errors> = { request: "unknown_request" };

/** One of the module's errors, with a message that names the cause more closely than its usual one. */
export function explained(code: keyof typeof errors, message: string, details?: unknown): ProofrailError {
  return new ProofrailError({ code, message, details }, errors[code][0]);
}
