import type { Wallet } from "../../sdk/chains/chain.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { failure } from "../../sdk/errors.ts";
import { AttestorClient } from "../../sdk/orderbook/attestor-client.ts";
import { payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { type PaymentInstructions, paymentInstructions, sharePayee } from "../../sdk/orderbook/payee-exchange.ts";
import { provePayment } from "../../sdk/orderbook/payment.ts";
import { payAtSandbox, SANDBOX_METHOD, type SandboxPayment } from "../../sdk/orderbook/sandbox.ts";
import type { Story } from "./story.ts";

const token = "tUSD";
const tUSD = (whole: number): bigint => BigInt(whole) * 10n ** 6n;

export const orderbookStory: Story = async (stage) => {
  const { client, relayer } = stage;
  const { attestor, id, bankUrl } = await findSandbox(relayer);
  const circuit = await client.circuit((await client.read("orderbook/key", {})).keyId);
  const [alice, bob, carol] = [await stage.actor("Alice"), await stage.actor("Bob"), await stage.actor("Carol")];

  const payee = { account: "XX00 SAND BOX0 0000 42", name: "Alice", salt: randomSalt() };
  const terms = { token, amount: tUSD(1000), currency: "EUR", price: "0.9215", method: SANDBOX_METHOD, attestor: id };
  const rules = { minFill: tUSD(10), bond: tUSD(10) / 50n, payee: payeeCommitment(payee) };
  const { orderId } = await stage.show(client.send(alice, "orderbook/create", { ...terms, ...rules }));
  await sharePayee(client, orderId, payee);
  stage.say("The chain has only a commitment to her bank account. She gives the account itself to the relayer");

  async function reserve(name: string, buyer: Wallet, amount: bigint): Promise<PaymentInstructions> {
    const { reservationId } = await stage.show(client.send(buyer, "orderbook/reserve", { orderId, amount }));
    const signedIn = stage.networkOf(new RelayerClient(relayer.url, await client.signIn(buyer)));
    const instructions = await paymentInstructions(signedIn, reservationId, { attestor });
    const { toPay, currency, reference } = instructions.reservation;
    stage.say(
      `${name} signs in and, once the reservation is final, is told to pay ${toPay} ${currency} to ${instructions.payee.account}, memo ${reference}`,
    );
    return instructions;
  }
  function pay({ payee, reservation }: PaymentInstructions, status: "pending" | "settled"): Promise<SandboxPayment> {
    const { toPay: amount, currency, reference: memo, reservedAt } = reservation;
    // A local chain's clock can be ahead of this machine's.
    return payAtSandbox(bankUrl, { to: payee.account, amount, currency, memo, status, at: reservedAt });
  }

  const bobs = await reserve("Bob", bob, tUSD(250));
  const payment = await pay(bobs, "pending");
  await stage.refused(
    "A receipt while the sandbox bank shows it as pending",
    "payment_not_settled",
    attestor.receipt(payment.evidence),
  );
  await payment.setStatus("settled");
  const bobsProof = await provePayment(circuit, { ...bobs, receipt: await attestor.receipt(payment.evidence) });
  stage.say("It settles. The attestor looks it up over TLS and signs a receipt, which Bob proves on his own machine");
  await stage.show(client.send(bob, "orderbook/fill", bobsProof));

  const carols = await reserve("Carol", carol, tUSD(100));
  const copied = { ...bobsProof, from: carol.address, reservationId: carols.reservation.reservationId };
  await stage.refused("Bob's proof, for Carol's reservation", "payment_used", client.prepare("orderbook/fill", copied));
  const receipt = await attestor.receipt((await pay(carols, "settled")).evidence);
  stage.say("Carol pays. Before she has proved it, Alice cancels");
  await stage.show(client.send(alice, "orderbook/cancel", { orderId }));
  const carolsProof = await provePayment(circuit, { ...carols, receipt });
  await stage.relayed(
    "The relayer submits Carol's proof, and the tokens go to her",
    carol,
    "orderbook/fill",
    carolsProof,
  );

  const { status, filled } = await client.read("orderbook/order", { orderId });
  stage.say(`The order is ${status}, with ${BigInt(filled) / tUSD(1)} tUSD sold, and no bank detail went on chain`);
};

async function findSandbox(relayer: RelayerClient): Promise<{ attestor: AttestorClient; id: string; bankUrl: string }> {
  for (const url of await relayer.attestors()) {
    const attestor = new AttestorClient(url);
    const { id, methods } = await attestor.info();
    const bankUrl = methods.find(({ method }) => method === SANDBOX_METHOD)?.website;
    if (bankUrl) return { attestor, id, bankUrl };
  }
  throw failure("unknown_method", `no attestor of ${relayer.url} has the sandbox bank, which proofrail dev runs`);
}
