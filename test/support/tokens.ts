import * as spl from "@solana/spl-token";
import { PublicKey, SystemProgram } from "@solana/web3.js";
import { Contract } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { associatedAddress, createAssociated, mintTo, TOKEN_2022_PROGRAM } from "../../sdk/tokens/spl.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { evm, solana } from "./chains.ts";

const WAYS = ["Tether", "FeeFromAmount", "FeeOnTop", "ReturnsFalse", "MovesNothing", "CallsBack"];
const programId = spl.TOKEN_2022_PROGRAM_ID;

const EXTENSIONS = {
  MetadataPointer: (mint, key) => spl.createInitializeMetadataPointerInstruction(mint, key, mint, programId),
  InterestBearingConfig: (mint, key) => spl.createInitializeInterestBearingMintInstruction(mint, key, 500, programId),
  TransferFeeConfig: (mint, key) => spl.createInitializeTransferFeeConfigInstruction(mint, key, key, 0, 0n, programId),
  TransferHook: (mint, key) => spl.createInitializeTransferHookInstruction(mint, key, PublicKey.default, programId),
  PermanentDelegate: (mint, key) => spl.createInitializePermanentDelegateInstruction(mint, key, programId),
  MintCloseAuthority: (mint, key) => spl.createInitializeMintCloseAuthorityInstruction(mint, key, programId),
  NonTransferable: (mint) => spl.createInitializeNonTransferableMintInstruction(mint, programId),
  PausableConfig: (mint, key) => spl.createInitializePausableConfigInstruction(mint, key, programId),
};

async function deploy(issuer, name, ...args) {
  const [artifact, signer] = [readArtifact(`test/contracts/${name}`), evm.signer(issuer)];
  return new Contract(await deployContract(signer, artifact, ...args), artifact.abi, signer);
}

/** An ERC-20 that misbehaves in one way. The issuer holds all of it. */
export const oddToken = (issuer, way) => deploy(issuer, "OddToken", WAYS.indexOf(way));

/** A Token-2022 mint, which the issuer can freeze. Each holder gets `amount`. */
export async function newMint(issuer, { extensions = [], decimals = 9, amount = 1000n, holders = [issuer] } = {}) {
  const [key, seed] = [new PublicKey(issuer.address), crypto.randomUUID().slice(0, 32)];
  const newAccountPubkey = await PublicKey.createWithSeed(key, seed, programId);
  const mint = { address: newAccountPubkey.toBase58(), program: TOKEN_2022_PROGRAM };
  const space = spl.getMintLen(extensions.map((name) => spl.ExtensionType[name]));
  const account = { fromPubkey: key, basePubkey: key, newAccountPubkey, seed, space, programId, lamports: 10 ** 7 };
  const instructions = [
    SystemProgram.createAccountWithSeed(account),
    ...extensions.map((name) => EXTENSIONS[name](newAccountPubkey, key)),
    spl.createInitializeMint2Instruction(newAccountPubkey, decimals, key, key, programId),
    ...holders.flatMap(({ address }) => [
      createAssociated(mint, address, issuer.address),
      mintTo(mint, associatedAddress(mint, address), issuer.address, amount),
    ]),
  ];
  await solana.sendRaw(issuer, { solana: () => [instructions] });
  return mint;
}

/** The address of a plain token on either chain. Each holder gets `amount`, and the first pays. */
export function newToken(on, decimals, holders, amount) {
  const addresses = holders.map(({ address }) => address);
  return on.chain.match({
    evm: async () => (await deploy(holders[0], "PlainToken", decimals, addresses, amount)).target,
    solana: async () => (await newMint(holders[0], { decimals, amount, holders })).address,
  });
}
