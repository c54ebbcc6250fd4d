// The SDK knows neither example, so their calls are encoded here. A refusal gets a code from its name, as a module's does.
import { createHash } from "node:crypto";
import { PublicKey, SystemProgram, TransactionInstruction } from "@solana/web3.js";
import { Contract, Interface } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { solanaWallet } from "../../sdk/chains/solana/wallet.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { snakeCase } from "../../sdk/parsing/spelling.ts";
import { approvalAddress, lockAddress, tokensAddress, vaultAddress } from "../../sdk/vault/addresses.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { evm, solana } from "../support/chains.ts";
import { UPGRADE_AUTHORITY } from "./programs.ts";

const LOADER = "BPFLoaderUpgradeab1e11111111111111111111111";
export const SYSTEM_PROGRAM = SystemProgram.programId.toBase58();
export const deployer = solanaWallet(UPGRADE_AUTHORITY);

const named = (name) => new ProofrailError({ code: snakeCase(name), message: name }, 422);

export async function deployExample(source, ...args) {
  const artifact = readArtifact(source);
  const errors = [artifact, readArtifact("contracts/vault/Vault")].map(({ abi }) => new Interface(abi));
  const explain = (error) => {
    const revert = error.data && errors.map((abi) => abi.parseError(error.data)).find(Boolean);
    throw revert ? named(revert.name) : error;
  };
  const address = await deployContract(evm.signer(await evm.actor()), artifact, ...args).catch(explain);
  async function send(wallet, name, ...values) {
    const contract = new Contract(address, artifact.abi, evm.signer(wallet));
    await (await contract[name](...values).catch(explain)).wait();
  }
  return { address, send };
}

/**
 * @param layout The accounts' names in order. As in the program, "mut " marks one that is written.
 * Only `wallet` signs, so naming another account where a signer belongs is refused by the program itself.
 */
export function sendInstruction(wallet, program, name, layout, accounts, ...args) {
  const known = {
    systemProgram: SYSTEM_PROGRAM,
    vaultProgram: solana.chain.program("vault").address,
    vaultEventAuthority: solana.chain.program("vault").derive("__event_authority"),
    programData: programData(program),
    ...accounts,
  };
  const keys = layout.map((entry) => {
    const address = known[entry.replace("mut ", "")];
    return { pubkey: new PublicKey(address), isSigner: address === wallet.address, isWritable: /^mut /.test(entry) };
  });
  const data = Buffer.concat([createHash("sha256").update(`global:${name}`).digest().subarray(0, 8), ...args]);
  const instruction = new TransactionInstruction({ programId: new PublicKey(program), keys, data });
  return solana.sendRaw(wallet, { solana: () => [instruction] }).catch((error) => {
    const name = /fails with (\w+)$/.exec(error.message)?.[1];
    if (name) throw named(name);
    throw error.details?.logs?.some((line) => line.endsWith("already in use")) ? named("AlreadyInUse") : error;
  });
}

export const derive = (program, seed) =>
  PublicKey.findProgramAddressSync([Buffer.from(seed)], new PublicKey(program))[0].toBase58();

export const addressBytes = (address) => new PublicKey(address).toBytes();

export const programData = (program) => derive(LOADER, addressBytes(program));

/** Borsh's unsigned integer. */
export const uint = (bits, value) =>
  Buffer.from(
    BigInt(value)
      .toString(16)
      .padStart(bits / 4, "0"),
    "hex",
  ).reverse();

export function lockAccounts(owner, token, operator, lockId) {
  const approval = approvalAddress(solana.chain, owner, token, operator);
  const vault = vaultAddress(solana.chain, owner, token);
  return {
    approval,
    vault,
    tokens: tokensAddress(solana.chain, vault),
    lock: lockAddress(solana.chain, approval, lockId),
  };
}

/** Gives an address lamports, as anyone may before it is initialised. */
export async function prefund(address) {
  const payer = await solana.actor();
  const transfer = { fromPubkey: new PublicKey(payer.address), toPubkey: new PublicKey(address), lamports: 1_000_000 };
  await solana.sendRaw(payer, { solana: () => [SystemProgram.transfer(transfer)] });
}
