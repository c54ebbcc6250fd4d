import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { AttestorClient } from "../../sdk/orderbook/attestor-client.ts";
import { payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { provePayment } from "../../sdk/orderbook/payment.ts";
import { payAtSandbox } from "../../sdk/orderbook/sandbox.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";

const FILLS = 9;
const AMOUNT = 10_000_000;
/** As zkp2p publishes it for its Solana program. */
const ZKP2P = { baseline: 125_844, baselineName: "zkp2p's published figure, not measured here" };

export async function measureFill(stack: Stack): Promise<Figures> {
  const figures: Figures = {};
  for (const network of stack.networks) {
    const costs = (await fillCosts(stack, network)).sort((a, b) => a - b);
    const [least, median, most] = [costs[0], costs[(FILLS - 1) / 2], costs[FILLS - 1]] as [number, number, number];
    const common =
      `The median of ${FILLS} fills, each an order's first, to a buyer who holds the token; ` +
      `they cost from ${least.toLocaleString("en-US")} to ${most.toLocaleString("en-US")}.`;
    const particular = {
      evm: { method: `${common} A buyer whose balance is zero pays 17,100 more.` },
      solana: {
        ...ZKP2P,
        method:
          `${common} Each bump that the nullifier's address misses costs 1,500. The two public inputs that ` +
          "all fills of an order share are multiplied once, by `create`.",
      },
    };
    const { family } = network;
    figures[`orderbook.fill.${family}`] = { value: median, unit: FAMILIES[family].costUnit, ...particular[family] };
  }
  return figures;
}

async function fillCosts(
  stack: Stack,
  { name, family, manifest, rpcUrl }: Stack["networks"][number],
): Promise<number[]> {
  const relayer = new RelayerClient(stack.url);
  const [client, attestor] = [relayer.network(name), new AttestorClient(stack.attestor.url)];
  const [seller, buyer] = [
    keyWallet(manifest, rpcUrl, secretKey(family)),
    keyWallet(manifest, rpcUrl, secretKey(family)),
  ];
  for (const { address } of [seller, buyer]) await client.faucet(address);
  const circuit = await relayer.circuit((await client.read("orderbook/key", {})).keyId);
  const terms = { token: "tUSD", amount: 2 * AMOUNT, minFill: 100, bond: 1, currency: "EUR", price: "0.92" };
  const rail = { method: stack.bank.method, attestor: stack.attestor.id };

  const costs: number[] = [];
  while (costs.length < FILLS) {
    const payee = { account: "XX00 0001", salt: randomSalt() };
    const { orderId } = await client.send(seller, "orderbook/create", {
      ...terms,
      ...rail,
      payee: payeeCommitment(payee),
    });
    const { reservationId } = await client.send(buyer, "orderbook/reserve", { orderId, amount: AMOUNT });
    const order = await client.read("orderbook/order", { orderId });
    const reservation = await client.read("orderbook/reservation", { reservationId });
    const { toPay: amount, currency, reference: memo, reservedAt: at } = reservation;
    const { evidence } = await payAtSandbox(stack.bank.url, { to: payee.account, amount, currency, memo, at });
    const fields = await provePayment(circuit, {
      order,
      reservation,
      payee,
      receipt: await attestor.receipt(evidence),
    });
    const cost = (await client.send(buyer, "orderbook/fill", fields)).transactions[0]?.cost;
    if (!cost) throw new Error("nothing was filled");
    costs.push(cost.units);
  }
  return costs;
}
