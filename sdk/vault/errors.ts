import type { ErrorTable } from "../modules/module.ts";

export const MAX_RECIPIENTS = 8;

export const errors = {
  zero_amount: [400, "the amount is zero"],
  amount_too_large: [400, "the amount is more than the vault can count"],
  unknown_token: [404, "there is no such token"],
  unsupported_token: [422, "the token delivered nothing, or has an extension that could take, tax or trap deposits"],
  insufficient_balance: [422, "the vault has less than this that is not locked"],
  invalid_recipient: [
    400,
    "the recipient is the zero address, the vault, the token or the vault's own owner, or refuses the coin",
  ],
  operator_not_approved: [403, "the owner has not approved this operator for this token"],
  operator_limit_exceeded: [422, "the operator would have more locked than its limit"],
  invalid_deadline: [400, "the time is past, or further off than the owner allows"],
  lock_exists: [409, "the operator has an open lock with this id"],
  unknown_lock: [404, "the operator has no such lock"],
  insufficient_lock: [422, "the lock holds less than this"],
  lock_expired: [422, "the lock's deadline has passed"],
  lock_not_expired: [422, "the lock's deadline has not come"],
  invalid_session: [
    400,
    `a session needs a key other than its owner's, an action, and 1 to ${MAX_RECIPIENTS} recipients`,
  ],
  unknown_session: [403, "the owner has no session for this key"],
  session_expired: [403, "the session has expired"],
  action_not_allowed: [403, "the session is not for this token or this action"],
  recipient_not_allowed: [403, "the session does not name this recipient"],
  session_limit_exceeded: [422, "the session has less than this left to spend"],
  token_shortfall: [
    409,
    "the vault holds less of this token than it owes, and takes no deposits until that is made good",
  ],
  invalid_signature: [403, "the signature is not the signer's, or is of other fields"],
  authorization_expired: [422, "the authorization's deadline has passed"],
  nonce_used: [409, "the signer has used or cancelled this nonce"],
  token_frozen: [409, "the token's issuer has frozen one of the accounts"],
} as const satisfies ErrorTable;

/** Where the contract reads zeroes from a mapping, the program finds that an account is not there. */
export const absentAccounts: Record<string, keyof typeof errors> = {
  vault: "insufficient_balance",
  approval: "operator_not_approved",
  lock: "unknown_lock",
  session: "unknown_session",
};
