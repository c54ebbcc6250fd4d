import { type Command, Option } from "commander";
import {
  inFile,
  inText,
  isVariable,
  type KeySource,
  type Origin,
  type StoredKey,
  usualPassword,
} from "../host/signing/source.ts";
import type { Wallet } from "../sdk/chains/chain.ts";
import type { Deployment } from "../sdk/deployment/manifest.ts";
import { failure } from "../sdk/errors.ts";

export interface KeyOptions {
  keyFile?: string;
  passwordFile?: string;
  kmsKey?: string;
  rpcUrl?: string;
  manifest?: string;
}

export const KEY_FILE = [
  "--key-file <file>",
  "a secret key, or a keystore (default: the one in PROOFRAIL_SECRET_KEY)",
] as const;
export const SIGNER_NODE = [
  "--rpc-url <url>",
  "a node of your own, to check the relayer by (required unless the relayer is on loopback)",
] as const;
export const SIGNER_MANIFEST = [
  "--manifest <file>",
  "the deployment's, for its addresses and keys (required unless the relayer is on loopback)",
] as const;

export function withPassword(command: Command): Command {
  if (command.options.some(({ long }) => long === "--password-file")) return command;
  return command.option("--password-file <file>", "a keystore's password (default: the one in PROOFRAIL_KEY_PASSWORD)");
}

/** The ways to give the key that a command signs transactions with. */
export function withSigningKey(command: Command): Command {
  const kms = new Option("--kms-key <key>", "sign with this key in AWS KMS: its ARN, its id, or alias/NAME");
  return withPassword(command.option(...KEY_FILE)).addOption(kms.conflicts("keyFile"));
}

export function passwordOf({ passwordFile }: KeyOptions): Origin {
  return passwordFile === undefined ? usualPassword(process.env) : inFile(passwordFile);
}

/** @param place A file's path, or `env:NAME`. */
export function keyAt(place: string, options: KeyOptions): StoredKey {
  return { key: isVariable(place) ? inText(place, process.env) : inFile(place), password: passwordOf(options) };
}

export function storedKeyOf(options: KeyOptions, whenMissing: string): StoredKey {
  if (options.keyFile === undefined && !process.env.PROOFRAIL_SECRET_KEY) throw failure("invalid_request", whenMissing);
  return keyAt(options.keyFile ?? "env:PROOFRAIL_SECRET_KEY", options);
}

/** @param whose As in "the deployer's key". */
export function signingKeyOf(options: KeyOptions, whose = "the key to sign with"): KeySource {
  if (options.kmsKey !== undefined) return { kms: options.kmsKey };
  return storedKeyOf(options, `give ${whose} in PROOFRAIL_SECRET_KEY, or with --key-file or --kms-key`);
}

export async function walletOf(deployment: Deployment, rpcUrl: string, key: KeySource): Promise<Wallet> {
  const [{ openSigner }, { signerWallet }] = await Promise.all([
    import("../host/signing/signer.ts"),
    import("../host/signing/wallet.ts"),
  ]);
  return signerWallet(deployment, rpcUrl, await openSigner(deployment.family, key));
}
