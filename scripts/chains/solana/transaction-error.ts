/** In the JSON form of the RPC. */
export type TransactionError =
  | string
  | { InstructionError: [number, string | { Custom: number }] }
  | { DuplicateInstruction: number }
  | { InsufficientFundsForRent: { account_index: number } };

/** Agave's wording, which clients match on. An error that is not listed is given by its name. */
const WORDING: Record<string, string> = {
  AccountLoadedTwice: "Account loaded twice",
  AccountNotFound: "Attempt to debit an account but found no record of a prior credit.",
  AddressLookupTableNotFound: "Transaction loads an address table account that doesn't exist",
  AlreadyProcessed: "This transaction has already been processed",
  BlockhashNotFound: "Blockhash not found",
  InsufficientFundsForFee: "Insufficient funds for fee",
  InvalidAccountForFee: "This account may not be used to pay transaction fees",
  InvalidAddressLookupTableData: "Transaction loads an address table account with invalid data",
  InvalidAddressLookupTableIndex: "Transaction address table lookup uses an invalid index",
  InvalidAddressLookupTableOwner: "Transaction loads an address table account with an invalid owner",
  InvalidProgramForExecution: "This program may not be used for executing instructions",
  MaxLoadedAccountsDataSizeExceeded: "Transaction exceeded max loaded accounts data size cap",
  ProgramAccountNotFound: "Attempt to load a program that does not exist",
  SanitizeFailure: "Transaction failed to sanitize accounts offsets correctly",
  SignatureFailure: "Transaction did not pass signature verification",
  TooManyAccountLocks: "Transaction locked too many accounts",

  AccountAlreadyInitialized: "instruction requires an uninitialized account",
  AccountDataTooSmall: "account data too small for instruction",
  ComputationalBudgetExceeded: "Computational budget exceeded",
  IllegalOwner: "Provided owner is not allowed",
  IncorrectAuthority: "Incorrect authority provided",
  IncorrectProgramId: "incorrect program id for instruction",
  InsufficientFunds: "insufficient funds for instruction",
  InvalidAccountData: "invalid account data for instruction",
  InvalidAccountOwner: "Invalid account owner",
  InvalidArgument: "invalid program argument",
  InvalidInstructionData: "invalid instruction data",
  InvalidRealloc: "Failed to reallocate account data",
  InvalidSeeds: "Provided seeds do not result in a valid address",
  MissingAccount: "An account required by the instruction is missing",
  MissingRequiredSignature: "missing required signature for instruction",
  NotEnoughAccountKeys: "insufficient account keys for instruction",
  PrivilegeEscalation: "Cross-program invocation with unauthorized signer or writable account",
  ProgramFailedToComplete: "Program failed to complete",
  UninitializedAccount: "instruction requires an initialized account",
  UnsupportedProgramId: "Unsupported program id",
};

/** Reads an error from LiteSVM's debug text: its typed form gives numbers, where the RPC gives names. */
export function readTransactionError(debug: string): TransactionError {
  const match = /err: (\w+)(?:(?:\(| \{ account_index: )(\d+)(?:, (\w+)(?:\((\d+)\))?)?)?/.exec(debug);
  const [, name, index, cause, custom] = match ?? [];
  if (!name) throw new Error(`LiteSVM reported an error in an unknown form: ${debug.slice(0, 200)}`);
  if (cause) return { InstructionError: [Number(index), custom ? { Custom: Number(custom) } : cause] };
  if (name === "DuplicateInstruction") return { DuplicateInstruction: Number(index) };
  if (name === "InsufficientFundsForRent") return { InsufficientFundsForRent: { account_index: Number(index) } };
  return name;
}

export function describeTransactionError(error: TransactionError): string {
  if (typeof error === "string") return WORDING[error] ?? error;
  if ("DuplicateInstruction" in error) {
    return `Transaction contains a duplicate instruction (${error.DuplicateInstruction}) that is not allowed`;
  }
  if ("InsufficientFundsForRent" in error) {
    const index = error.InsufficientFundsForRent.account_index;
    return `Transaction results in an account (${index}) with insufficient funds for rent`;
  }
  const [index, cause] = error.InstructionError;
  const text =
    typeof cause === "string" ? (WORDING[cause] ?? cause) : `custom program error: 0x${cause.Custom.toString(16)}`;
  return `Error processing Instruction ${index}: ${text}`;
}
