// How an action that a relayer pays for is authorised, since its sender then proves nothing.
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import type { EvmChain } from "../chains/evm/chain.ts";
import type { EvmCall } from "../chains/evm/contract.ts";
import { preparedSolanaSchema } from "../chains/transactions.ts";
import type { Hex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { bytes32, parsedBy, timeField } from "../parsing/schema.ts";

const MAX_SIGNATURE_BYTES = 4096;

export type Sponsorship<Fields> =
  | {
      /** The relayer's fee key is `from`. */
      by: "proof";
      /** What makes two requests the same. Never a proof's bytes, which anyone can vary. */
      effect(fields: Fields): string;
      /** Whether the chain shows what these fields ask for, whoever sent it. @param hash Where it is said to be. */
      isDone(chain: Chain, fields: Fields, hash: string): Promise<boolean>;
      /** Throws if the chain has that effect already, where a simulation by another fee key would not. */
      checkNew?(chain: Chain, fields: Fields): Promise<void>;
      /** For a request that the verifier can record in a batch, beside others of this key. */
      batchKey?(fields: Fields): Hex;
      /** For an app's program: the most that it may take from its payer, which is then not the fee key. */
      maxLamports?: bigint;
    }
  | {
      /** On Solana the action's own builder serves, with a `payer`. */
      by: "signature";
      evm(chain: EvmChain, request: Fields & { from: string }): Promise<SignedCall>;
    };

/** A call that an EIP-712 signature authorises. */
export interface SignedCall {
  module: string;
  primaryType: string;
  /** In the type's order. The signer, the nonce and the deadline follow them. */
  fields: [name: string, type: string, value: string][];
  call(authorization: EvmAuthorization & { signer: string }): EvmCall;
}

export const signatureField: z.ZodType<Hex, string> = parsedBy(
  (value) => {
    const isHex = typeof value === "string" && /^0x([\da-f]{2})*$/i.test(value);
    if (isHex && value.length <= 2 + 2 * MAX_SIGNATURE_BYTES) return value as Hex;
    throw failure("invalid_request", `expected 0x and at most ${MAX_SIGNATURE_BYTES} bytes in hex`);
  },
  { type: "string", description: "By a key, or by a contract wallet under ERC-1271" },
);

export const evmAuthorizationSchema = z
  .strictObject({
    nonce: bytes32("Any that this signer has not used"),
    deadline: timeField("When the signature stops counting"),
    signature: signatureField,
  })
  .describe("EVM");
export type EvmAuthorization = z.output<typeof evmAuthorizationSchema>;

export const solanaAuthorizationSchema = z
  .strictObject({ transaction: z.string().trim().describe("The offered one, signed by `from`, in base64") })
  .describe("Solana");

const typedDataSchema = z.object({
  domain: z.object({ name: z.string(), version: z.string(), chainId: z.int(), verifyingContract: z.string() }),
  types: z.record(z.string(), z.array(z.object({ name: z.string(), type: z.string() }))),
  primaryType: z.string(),
  message: z.record(z.string(), z.string()),
});
export type TypedData = z.infer<typeof typedDataSchema>;

/** What a user signs so that the relayer can pay. */
export const offerSchema = z.union([
  z
    .object({ summary: z.string(), typedData: typedDataSchema, nonce: z.string(), deadline: z.string() })
    .describe("EVM: sign `typedData` under EIP-712"),
  preparedSolanaSchema.describe("Solana: add the signature of `from`. The relayer's fee key signs last"),
]);
export type Offer = z.infer<typeof offerSchema>;

export function typedDataOf(
  chain: EvmChain,
  { module, primaryType, fields }: SignedCall,
  { signer, nonce, deadline }: { signer: string; nonce: Hex; deadline: bigint },
): TypedData {
  const all: SignedCall["fields"] = [
    ...fields,
    ["signer", "address", signer],
    ["nonce", "bytes32", nonce],
    ["deadline", "uint64", `${deadline}`],
  ];
  const [chainId, verifyingContract] = [Number(chain.deployment.chainId), chain.contract(module).address];
  return {
    domain: { name: `Proofrail ${module}`, version: "1", chainId, verifyingContract },
    types: { [primaryType]: all.map(([name, type]) => ({ name, type })) },
    primaryType,
    message: Object.fromEntries(all.map(([name, , value]) => [name, value])),
  };
}
