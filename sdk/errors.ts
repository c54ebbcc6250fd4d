/** Codes that are not a module's own, with the HTTP status of each. A code is permanent: add, never rename. */
export const COMMON_ERRORS = {
  invalid_request: 400,
  invalid_json: 400,
  invalid_number: 400,
  invalid_address: 400,
  invalid_recipient: 400,
  zero_amount: 400,
  negative_amount: 400,
  fractional_amount: 400,
  amount_too_large: 400,
  invalid_transaction: 400,
  invalid_config: 400,
  invalid_cursor: 400,
  stale_cursor: 409,
  invalid_tree: 422,
  unknown_leaf: 404,
  needs_root: 400,
  invalid_limit: 400,
  invalid_deadline: 400,
  invalid_authorization: 400,
  invalid_receipt: 400,
  unknown_method: 404,
  invalid_evidence: 422,
  untrusted_notary: 422,
  redacted_evidence: 422,
  payment_not_settled: 422,
  reference_missing: 422,
  reference_ambiguous: 422,
  provider_refused: 422,
  provider_unavailable: 503,
  attestor_unavailable: 503,
  needs_relayer: 400,
  needs_node: 400,
  needs_manifest: 400,
  needs_attestor: 400,
  needs_public_inputs: 400,
  needs_policy_hash: 400,
  invalid_key: 400,
  forgeable_key: 400,
  unsupported_protocol: 400,
  unsupported_curve: 400,
  malformed_proof: 400,
  unknown_format: 400,
  ambiguous_format: 400,
  conflicting_inputs: 400,
  input_out_of_field: 400,
  wrong_input_count: 400,
  too_many_inputs: 400,
  invalid_contract: 400,
  invalid_circuit: 400,
  invalid_circuit_input: 400,
  constraint_failed: 422,
  invalid_policy: 400,
  invalid_policy_input: 400,
  policy_not_met: 422,
  wrong_policy: 422,
  unknown_policy: 404,
  policy_exists: 409,
  policy_not_compiled: 409,
  namespace_taken: 403,
  unknown_share: 404,
  already_issued: 409,
  keys_exist: 409,
  invalid_ptau: 400,
  ptau_too_small: 400,
  invalid_ceremony: 400,
  mainnet_refused: 400,
  not_authority: 403,
  unreadable_file: 400,
  unwritable_file: 400,
  unsupported_version: 400,
  port_in_use: 409,
  data_dir_in_use: 409,
  data_exists: 409,
  invalid_backup: 400,
  unauthenticated: 401,
  invalid_challenge: 401,
  forbidden: 403,
  invalid_signature: 403,
  sponsoring_disabled: 403,
  destination_not_allowed: 403,
  budget_exceeded: 402,
  duplicate_job: 409,
  already_paid: 409,
  earlier_payment_made: 409,
  limit_reached: 409,
  idempotency_conflict: 422,
  queue_full: 429,
  unknown_job: 404,
  unknown_circuit: 404,
  unknown_webhook: 404,
  unknown_api_key: 404,
  not_found: 404,
  method_not_allowed: 405,
  unknown_network: 404,
  unknown_token: 404,
  unknown_transaction: 404,
  upgrade_needed: 409,
  module_not_deployed: 404,
  faucet_disabled: 403,
  too_large: 413,
  upgrade_required: 426,
  rate_limited: 429,
  insufficient_funds: 422,
  insufficient_wallet_balance: 422,
  unsupported_token: 422,
  unsupported_on_chain: 422,
  transaction_expired: 422,
  transaction_cancelled: 422,
  transaction_rejected: 422,
  transaction_failed: 422,
  wrong_network: 422,
  unexpected_transaction: 422,
  wallet_refused: 403,
  wallet_failed: 422,
  account_not_deployed: 422,
  internal_error: 500,
  job_expired: 503,
  outcome_unknown: 503,
  prover_failed: 503,
  compiler_failed: 503,
  missing_package: 503,
  sponsor_unavailable: 503,
  signer_unavailable: 503,
  database_unavailable: 503,
  faucet_empty: 503,
  index_unavailable: 503,
  node_unavailable: 503,
  relayer_unavailable: 503,
  timeout: 504,
} as const;

export type CommonErrorCode = keyof typeof COMMON_ERRORS;

/** An error as it travels over HTTP. */
export interface ErrorBody {
  code: string;
  message: string;
  details?: unknown;
}

/** A failure with a permanent code, and a one-line message that names the cause. */
export class ProofrailError extends Error {
  override readonly name = "ProofrailError";
  readonly code: string;
  /** The HTTP status: 4xx when the caller can mend it. */
  readonly status: number;
  readonly details: unknown;

  constructor(body: ErrorBody, status: number, options?: ErrorOptions) {
    super(body.message, options);
    this.code = body.code;
    this.status = status;
    this.details = body.details;
  }

  toJSON(): ErrorBody {
    return { code: this.code, message: this.message, ...(this.details === undefined ? {} : { details: this.details }) };
  }
}

export function failure(code: CommonErrorCode, message: string, details?: unknown): ProofrailError {
  return new ProofrailError({ code, message, details }, COMMON_ERRORS[code]);
}

/** For `catch`: gives nothing in place of an error with one of these codes. */
export function ignoring(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof ProofrailError && codes.includes(error.code))) throw error;
  };
}

/** Runs `read`, and puts the name of the file or field that it reads in front of its error. */
export function within<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ProofrailError ? placed(place, error) : error;
  }
}

/** For `catch`: puts the name of a setting, a file or a variable in front of the error. */
export function naming(place: string | undefined): (error: unknown) => never {
  return (error) => {
    throw place !== undefined && error instanceof ProofrailError ? placed(place, error) : error;
  };
}

export function placed(place: string, error: ProofrailError): ProofrailError {
  return new ProofrailError({ ...error.toJSON(), message: `${place}: ${error.message}` }, error.status);
}

/** A user's value, short and on one line, for an error message. */
export function quote(value: unknown): string {
  const text = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item)) ?? "nothing";
  return text.length > 90 ? `${text.slice(0, 87)}...` : text;
}
