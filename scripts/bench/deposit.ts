import { Contract } from "ethers";
import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { evmSigner } from "../../sdk/chains/evm/wallet.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";

const AMOUNT = 1_000_000;

export async function measureDeposit(stack: Stack): Promise<Figures> {
  const figures: Figures = {};
  for (const network of stack.networks) {
    const { name, family, manifest, rpcUrl } = network;
    const [client, secret] = [new RelayerClient(stack.url).network(name), secretKey(family)];
    const wallet = keyWallet(manifest, rpcUrl, secret);
    const fields = { token: `${manifest.tokens[0]?.address}`, amount: AMOUNT };
    await client.faucet(wallet.address);
    await client.send(wallet, "vault/deposit", fields);
    const baseline = family === "evm" ? await allowAndMeasureBare(network, secret, fields.token) : undefined;
    const cost = (await client.send(wallet, "vault/deposit", fields)).transactions[0]?.cost;
    if (!cost) throw new Error("nothing was deposited");
    figures[`vault.deposit.${family}`] = {
      value: cost.units,
      unit: cost.unit,
      ...baseline,
      method: baseline
        ? "An owner's second deposit of the test token, through the relayer. For it and for the baseline, an allowance " +
          "larger than the amount is in place, and the recipient already holds the token."
        : "An owner's second deposit of the test token, through the relayer, with its compute budget instruction.",
    };
  }
  return figures;
}

async function allowAndMeasureBare(
  { manifest, rpcUrl, accounts }: Stack["networks"][number],
  ownerSecret: string,
  token: string,
): Promise<{ baseline: number; baselineName: string }> {
  const { abi } = readArtifact("contracts/tokens/TestToken");
  const send = async (secret: string, name: string, ...args: unknown[]): Promise<number> => {
    const contract = new Contract(token, abi, evmSigner(secret, rpcUrl, manifest.chainId));
    return Number((await (await contract.getFunction(name).send(...args)).wait())?.gasUsed);
  };
  const [owner, spender] = [evmSigner(ownerSecret, rpcUrl, manifest.chainId).address, accounts.deployer];
  for (const address of [manifest.contracts.vault, spender.address])
    await send(ownerSecret, "approve", address, 10 * AMOUNT);
  const baseline = await send(spender.secretKey, "transferFrom", owner, manifest.contracts.vault, AMOUNT);
  return { baseline, baselineName: "a bare `transferFrom` transaction" };
}
