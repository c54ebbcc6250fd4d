// As the contracts derive them: a track's id, a proof's domain, and what validators sign.
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { computeAddress, hashMessage, recoverAddress, SigningKey } from "ethers";
import { fromHex, type Hex, keccak, toWords } from "../crypto/bytes.ts";
import { addressWords, moduleWords } from "../deployment/binding.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure } from "../errors.ts";

export interface ValidatorSet {
  validators: string[];
  threshold: number;
}

export interface Step {
  trackId: string;
  sequence: number;
  oldRoot: bigint | string;
  newRoot: bigint | string;
  data: bigint | string;
}

/** For how long, and for which validator set, a signature counts. */
export interface Term {
  epoch: number;
  /** The first second at which it no longer counts. */
  deadline: number;
}

const VOTING_ROUND = 900;

const words = (...values: (bigint | number | string)[]): Uint8Array => toWords(values.map(BigInt));

export function trackIdOf(
  deployment: Deployment,
  it: ValidatorSet & { from: string; nonce: Hex; keyId: Hex; root: bigint },
): Hex {
  const rest = words(it.nonce, it.keyId, it.root, it.threshold, ...it.validators);
  return keccak(moduleWords(deployment, "state-root"), addressWords(deployment.family, it.from), rest);
}

/** A proof's first public input. The track's id has the chain and the contract in it. */
export function trackDomain(trackId: string, sequence: number): bigint {
  return ((BigInt(trackId) >> 72n) << 64n) | BigInt(sequence);
}

/** 15 to 30 minutes after `now`, the chain's time. Whoever asks within one quarter of an hour gets the same. */
export function voteDeadline(now: number): number {
  return (Math.floor(now / VOTING_ROUND) + 2) * VOTING_ROUND;
}

/** @param vote.epoch The track's. */
export function commitMessage(deployment: Deployment, vote: Step & Term): Hex {
  const { trackId, deadline, epoch, sequence, oldRoot, newRoot, data } = vote;
  return message(deployment, "commit", words(trackId, deadline, epoch, sequence, oldRoot, newRoot, data));
}

/** @param next.epoch One more than the track's. */
export function rotationMessage(deployment: Deployment, next: ValidatorSet & Term & { trackId: string }): Hex {
  return message(
    deployment,
    "rotate",
    words(next.trackId, next.deadline, next.epoch, next.threshold, ...next.validators),
  );
}

function message(deployment: Deployment, purpose: string, rest: Uint8Array): Hex {
  return keccak(utf8ToBytes(`proofrail/state-root/${purpose}/v2`), moduleWords(deployment, "state-root"), rest);
}

export function validatorDigest(message: Hex): Hex {
  return hashMessage(fromHex(message)) as Hex;
}

/** What an Ethereum wallet's `signMessage` gives for the message's 32 bytes. */
export function signAsValidator(secretKey: string, message: Hex): Hex {
  return signingKey(secretKey).sign(validatorDigest(message)).serialized as Hex;
}

export function validatorAddress(secretKey: string): string {
  return computeAddress(signingKey(secretKey));
}

/** Nothing for a signature that the contracts would call malformed. */
export function signerOf(message: Hex, signature: Hex): string | undefined {
  try {
    return /1[bc]$/i.test(signature) ? recoverAddress(validatorDigest(message), signature) : undefined;
  } catch {
    return undefined;
  }
}

function signingKey(secretKey: string): SigningKey {
  try {
    const key = new SigningKey(`0x${secretKey.replace(/^0x/, "")}`);
    // A number that is no key shows only here.
    computeAddress(key);
    return key;
  } catch {
    throw failure("invalid_config", "expected a secp256k1 private key: 64 hex digits");
  }
}
