// The module's state, in one shape from either chain. What is not there is undefined.

import type { Chain } from "../chains/chain.ts";
import { fromHex, type Hex } from "../crypto/bytes.ts";
import { decodeRegisteredKey, type VerificationKey } from "../groth16/key.ts";
import { keyAddress, nameAddress, recordAddress, statementAddress } from "./addresses.ts";

export interface StoredStatement {
  firstRecorder: string;
  provedAt: string;
}

export interface StoredRecord {
  recordedAt: string;
  documentHash: Hex;
  cid: string;
}

export interface StoredName {
  keyId: Hex;
  owner: string;
  version: number;
}

export async function fetchKey(chain: Chain, keyId: Hex): Promise<VerificationKey | undefined> {
  const bytes = await chain.match<Promise<Hex | undefined>>({
    evm: (evm) => evm.view("verifier", "keyOf", keyId),
    solana: async (solana) =>
      (await solana.load<{ bytes: Hex }>("verifier", "VerificationKey", keyAddress(solana, keyId)))?.bytes,
  });
  return bytes === undefined || bytes === "0x" ? undefined : decodeRegisteredKey(fromHex(bytes));
}

export async function fetchStatement(chain: Chain, statementId: Hex): Promise<StoredStatement | undefined> {
  const statement = await chain.match<Promise<StoredStatement | undefined>>({
    evm: (evm) => evm.view("verifier", "statementOf", statementId),
    solana: (solana) => solana.load("verifier", "Statement", statementAddress(solana, statementId)),
  });
  return statement?.provedAt === "0" ? undefined : statement;
}

export async function fetchRecord(chain: Chain, statementId: Hex, recorder: string): Promise<StoredRecord | undefined> {
  const record = await chain.match<Promise<StoredRecord | undefined>>({
    evm: (evm) => evm.view("verifier", "recordOf", statementId, recorder),
    solana: (solana) => solana.load("verifier", "Record", recordAddress(solana, statementId, recorder)),
  });
  return record?.recordedAt === "0" ? undefined : record;
}

export async function fetchName(chain: Chain, name: string): Promise<StoredName | undefined> {
  const entry = await chain.match<Promise<StoredName | undefined>>({
    evm: (evm) => evm.view("verifier", "resolve", name),
    solana: (solana) => solana.load("verifier", "Name", nameAddress(solana, name)),
  });
  return entry?.version === 0 ? undefined : entry;
}
