// What the book keeps of each send of a Solana fee key.
import type { Signed } from "../../../host/signing/sign.ts";
import type { Send } from "../book.ts";
import type { Lifetime, SolanaPayload } from "./build.ts";

export type SolanaState = SolanaPayload & {
  signed?: Signed & Lifetime;
  /** The least that the next attempt pays for a compute unit. */
  floor?: string;
  price?: string;
  /** In lamports: what the signed bytes cost if they fail. */
  fee?: string;
  /** It is co-signed and from a backup, so only the chain can say that it never landed. */
  mayHaveLanded?: true;
};
export type SolanaSend = Send<SolanaState>;
