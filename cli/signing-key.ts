import { readFileUpTo } from "../host/files.ts";
import type { Wallet } from "../sdk/chains/chain.ts";
import type { Deployment } from "../sdk/deployment/manifest.ts";
import { failure, within } from "../sdk/errors.ts";
import { decodeText } from "../sdk/parsing/text.ts";

export interface KeyOptions {
  keyFile?: string;
  rpcUrl?: string;
  manifest?: string;
}

export const KEY_FILE = [
  "--key-file <file>",
  "sign with this secret key (default: the one in PROOFRAIL_SECRET_KEY)",
] as const;
export const SIGNER_NODE = [
  "--rpc-url <url>",
  "a node of your own, to check the relayer by (required unless the relayer is on loopback)",
] as const;
export const SIGNER_MANIFEST = [
  "--manifest <file>",
  "the deployment's, for its addresses and keys (required unless the relayer is on loopback)",
] as const;

export function readSecret({ keyFile }: KeyOptions, whenMissing: string): string {
  const secret = keyFile === undefined ? process.env.PROOFRAIL_SECRET_KEY : decodeText(readFileUpTo(keyFile, 2 ** 20));
  if (!secret) throw failure("invalid_request", whenMissing);
  return secret;
}

export async function walletOf(
  { keyFile }: KeyOptions,
  deployment: Deployment,
  rpcUrl: string,
  secret: string,
): Promise<Wallet> {
  const { keyWallet } = await import("../sdk/chains/connect.ts");
  return within(keyFile ?? "PROOFRAIL_SECRET_KEY", () => keyWallet(deployment, rpcUrl, secret));
}
