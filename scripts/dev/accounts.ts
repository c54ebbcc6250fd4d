// The keys of the local chains. They are public: never send them anything of value.
import { createHash } from "node:crypto";
import { Keypair } from "@solana/web3.js";
import { HDNodeWallet } from "ethers";
import { FAMILIES } from "../../sdk/chains/families.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";

export interface Account {
  address: string;
  secretKey: string;
}

export interface LocalAccounts {
  users: Account[];
  feeKeys: Account[];
  faucet: Account;
  deployer: Account;
}

/** The phrase whose first ten accounts anvil and Hardhat fund. */
const PHRASE = "test test test test test test test test test test test junk";

export const LOCAL_VALIDATOR_KEY: string = createHash("sha256").update("proofrail local validator").digest("hex");

export function localAccounts(family: Family): LocalAccounts {
  const at = { evm: evmAccounts, solana: () => solanaAccount }[family]();
  return { users: [0, 1, 2].map(at), feeKeys: [6, 7].map(at), faucet: at(8), deployer: at(9) };
}

function evmAccounts(): (index: number) => Account {
  const root = HDNodeWallet.fromPhrase(PHRASE, "", "m/44'/60'/0'/0");
  return (index) => {
    const { address, privateKey } = root.deriveChild(index);
    return { address, secretKey: privateKey };
  };
}

function solanaAccount(index: number): Account {
  const seed = createHash("sha256").update(`proofrail local account ${index}`).digest();
  return { address: Keypair.fromSeed(seed).publicKey.toBase58(), secretKey: FAMILIES.solana.secretKey(seed) };
}
