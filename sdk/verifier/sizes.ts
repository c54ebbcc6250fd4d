const STATEMENT_SIZE = 81;
const RECORD_SIZE_WITHOUT_CID = 117;

/** In bytes: the two Solana accounts that a record may make. */
export function recordSizes(cid: string): number[] {
  return [STATEMENT_SIZE, RECORD_SIZE_WITHOUT_CID + cid.length];
}
