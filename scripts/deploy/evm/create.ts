// Makes a contract at most once. Its address follows from the deployer's nonce, which is stored before anything is sent.

import { ContractFactory, getCreateAddress, keccak256, toQuantity } from "ethers";
import { readMarket } from "../../../host/signing/evm-fees.ts";
import { signEvm } from "../../../host/signing/sign.ts";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { explain } from "../../../sdk/chains/evm/explain.ts";
import { gasLimitFor } from "../../../sdk/chains/evm/prepare.ts";
import { waitFor } from "../../../sdk/chains/send.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { failure } from "../../../sdk/errors.ts";
import { poll } from "../../../sdk/waiting/poll.ts";
import type { Artifact } from "../../../toolchain/contracts/artifact.ts";
import type { Site } from "../site.ts";
import { codeHashAt } from "./code.ts";
import { writeSourceInput } from "./explorer.ts";

const PATIENCE_MS = 120_000;
/** For a node that has the block, and has not indexed its receipts yet. */
const RECEIPT_MS = 3000;

/** What an earlier run left in the pool must land first, or this one would not see it and would send it again. */
export async function awaitPending(chain: EvmChain, { signer, onProgress }: Site): Promise<void> {
  const countAt = async (tag: string): Promise<number> =>
    Number(await chain.rpc("eth_getTransactionCount", signer.address, tag));
  const isQuiet = async (): Promise<boolean> => (await countAt("pending")) <= (await countAt("latest"));
  if (await isQuiet()) return;
  onProgress("Waiting for the deployer's pending transactions");
  if (await poll(PATIENCE_MS, ["node_unavailable"], isQuiet)) return;
  throw failure("timeout", `${signer.address} has a transaction that is not mined; wait for it, or replace it`);
}

/** Gives the contract's address. @param name Its key in the manifest's `origin.code`. */
export async function createOnce(
  site: Site,
  chain: EvmChain,
  name: string,
  artifact: Artifact,
  args: unknown[],
): Promise<string> {
  const { code } = site.manifest.origin;
  const entry = await findOrSend(site, chain, name, artifact, args);
  // Behind a balancer, the next node asked may not have the block yet.
  const hash = await poll(PATIENCE_MS, ["node_unavailable"], () => codeHashAt(chain, entry.address));
  if (!hash) throw failure("node_unavailable", `the node does not show the ${name} contract at ${entry.address}`);
  code[name] = { ...entry, hash };
  site.save();
  return entry.address;
}

/** Code at the address is not enough: the nonce may have gone to another contract since. */
export async function isMadeBy(chain: EvmChain, { address, transactions = [] }: Code): Promise<boolean> {
  if (!(await codeHashAt(chain, address))) return false;
  const isMined = async (): Promise<boolean> => {
    for (const hash of transactions) if (await chain.rpc("eth_getTransactionReceipt", hash)) return true;
    return false;
  };
  return (await poll(RECEIPT_MS, [], isMined)) ?? false;
}

async function findOrSend(
  site: Site,
  chain: EvmChain,
  name: string,
  artifact: Artifact,
  args: unknown[],
): Promise<Code> {
  const [{ signer, manifest }, factory] = [site, new ContractFactory(artifact.abi, artifact.bytecode)];
  const from = signer.address;
  const { data } = await factory.getDeployTransaction(...args);
  const [saved, creation] = [manifest.origin.code[name], keccak256(data)];
  const earlier = saved?.creation === creation ? saved : undefined;

  const { head, fees } = await readMarket(chain);
  const nonce = Number(await chain.rpc("eth_getTransactionCount", from, toQuantity(head)));
  // After the nonce is read: an earlier attempt has then either made it, or used its nonce in vain, or has this one.
  if (earlier && (earlier.hash || (await isMadeBy(chain, earlier)))) return earlier;

  const fail = (error: unknown): never => {
    throw explain(chain, error);
  };
  const gas = await chain.rpc<string>("eth_estimateGas", { from, data }).catch(fail);
  const { hash, raw } = await signEvm(chain, signer, { data, nonce, gasLimit: gasLimitFor(BigInt(gas)), ...fees });
  const [address, source] = [
    getCreateAddress({ from, nonce }),
    writeSourceInput(site.folder, manifest.name, name, artifact),
  ];
  const entry: Code = {
    address,
    creation,
    transactions: [...new Set([...((earlier?.address === address && earlier.transactions) || []), hash])],
    createdAfter: saved?.createdAfter ?? (await chain.finalized()),
    source: source && { ...source, constructorArguments: factory.interface.encodeDeploy(args) },
  };
  manifest.origin.code[name] = entry;
  site.save();
  await chain.rpc("eth_sendRawTransaction", raw).catch(fail);
  const { error } = await waitFor(chain, hash);
  if (error) throw failure("transaction_failed", `the ${name} contract: ${error.message}`, { hash });
  return entry;
}
