/** A key of the operator's. Nothing else sees its secret, so one held elsewhere needs only this. */
export interface Signer {
  readonly address: string;
  /**
   * On EVM, a 32-byte digest gives r, s and v. On Solana, a message gives its Ed25519 signature. The same bytes may give
   * another signature each time, and a service that holds the key may fail, with `signer_unavailable`.
   */
  sign(bytes: Uint8Array): Promise<Uint8Array>;
}
