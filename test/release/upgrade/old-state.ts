// What users of 0.1.0 left open. Today's actions would refuse to make it, so these are the release's own calls, with
// its ids and seeds spelled out.
import { randomBytes } from "node:crypto";
import { PublicKey } from "@solana/web3.js";
import { Interface, MaxUint256 } from "ethers";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { sendAll } from "../../../sdk/chains/send.ts";
import { answerRequest } from "../../../sdk/credential/answer.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { fromHex, keccak, toHex, toWords } from "../../../sdk/crypto/bytes.ts";
import { domainTag } from "../../../sdk/crypto/field.ts";
import { addressWords, moduleWords } from "../../../sdk/deployment/binding.ts";
import { keyIdOf } from "../../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../../sdk/groth16/proof.ts";
import { prepareAction } from "../../../sdk/modules/perform.ts";
import { rateOf } from "../../../sdk/orderbook/money.ts";
import { payeeCommitment } from "../../../sdk/orderbook/payee.ts";
import { railOf } from "../../../sdk/orderbook/rail.ts";
import { associatedAddress, TOKEN_PROGRAM } from "../../../sdk/tokens/spl.ts";
import { keyAddress } from "../../../sdk/verifier/addresses.ts";
import { ADULT, forChain, holdingFrom, TYPE } from "../../credential/office.ts";
import { ATTESTOR, newPayee, UNIT } from "../../orderbook/market.ts";
import { newValidators } from "../../state-root/tracks.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";

export const RESERVED = 25n * UNIT;
export const DELAY = 60;

const ERC20 = new Interface(["function approve(address, uint256)"]);
const ROLLUP_KEY = trapdoorKey(5 + 2, "a rollup of 0.1.0");
const [OPEN, DEPOSIT, DEPTH] = [1, 2, 3];

const newNonce = () => toHex(randomBytes(32));
const words = (...values) => toWords(values.map(BigInt));

export async function send({ chain }, wallet, action, fields) {
  const prepared = await prepareAction(chain, action, { ...fields, from: wallet.address });
  await sendAll(chain, wallet, prepared.transactions);
  return prepared;
}

/**
 * One call, after an approval on EVM. `args` are in the contract's order, by the program's names.
 * @param solana Gives the accounts, and the arguments that only the program takes.
 */
async function call({ chain, token }, wallet, [module, name], args, solana) {
  const run = async (steps) => sendAll(chain, wallet, await chain.prepare(wallet.address, steps));
  await chain.match({
    async evm(evm) {
      const contract = evm.contract(module);
      const approval = { to: token, data: ERC20.encodeFunctionData("approve", [contract.address, MaxUint256]) };
      for (const step of [approval, contract.call(name, ...Object.values(args))])
        await run({ evm: async () => [{ ...step, summary: "" }] });
    },
    async solana(chain) {
      const program = chain.program(module);
      const [accounts, more, remaining = []] = solana(program);
      const source = associatedAddress({ address: token, program: TOKEN_PROGRAM }, wallet.address);
      const usual = { config: program.derive("config"), token, tokenProgram: TOKEN_PROGRAM, source };
      const instruction = program.instruction(name, { ...usual, ...accounts }, { ...args, ...more });
      instruction.keys.push(
        ...remaining.map((it) => ({ pubkey: new PublicKey(it), isSigner: false, isWritable: true })),
      );
      await run({ solana: async () => [{ instructions: [instruction], summary: "" }] });
    },
  });
}

const passAddress = (chain, requestId, { address }) =>
  chain.program("credential").derive("pass", fromHex(requestId), new PublicKey(address));

/** A request, which `holder` has passed with a real proof. */
export async function openPass(old, issuer, holder, circuit) {
  const [{ chain }, issuerKey] = [old, new CredentialKey()];
  await send(old, issuer, "credential/add-key", issuerKey.registration);
  const request = { issuers: [issuer.address], type: TYPE, conditions: [ADULT] };
  const { requestId } = await send(old, issuer, "credential/set-request", request);
  const holding = holdingFrom(issuerKey, { registries: [{ network: chain.deployment.name, issuer: issuer.address }] });
  const { answer } = await answerRequest(chain, circuit, { requestId, account: holder.address }, holding);
  await call(old, holder, ["credential", "submit"], { requestId, answer: forChain(answer) }, (program) => [
    {
      ...{ payer: holder.address, account: holder.address, pass: passAddress(chain, requestId, holder) },
      request: program.derive("request", fromHex(requestId)),
      issuerRecord: program.derive("issuer", new PublicKey(issuer.address)),
      revocation: program.derive("revocation", new PublicKey(issuer.address), new Uint8Array(4)),
    },
  ]);
  return { requestId, holding };
}

/** An order for those who have passed the request, with a bond that today's order book would refuse, and a reservation. */
export async function openDeal(old, seller, buyer, requestId) {
  const [{ chain, token }, payee, nonce] = [old, newPayee(), newNonce()];
  const { deployment } = chain;
  const terms = {
    ...{ token, amount: 100n * UNIT, currency: "EUR", rate: rateOf("0.92", "EUR"), method: "sepa" },
    ...{ minFill: 10n * UNIT, bond: 5n * UNIT, paymentWindow: 3600, expiresAt: 0n },
    ...{ payee: payeeCommitment(payee), attestor: ATTESTOR, requestId },
  };
  const { amount, rate, minFill, bond, paymentWindow, expiresAt } = terms;
  const orderId = keccak(
    moduleWords(deployment, "orderbook"),
    addressWords(deployment.family, seller.address),
    fromHex(nonce),
    addressWords(deployment.family, token),
    words(amount, rate, minFill, bond, paymentWindow, expiresAt, terms.payee, railOf(terms), requestId),
  );
  const escrowOf = (program) => program.derive("escrow", new PublicKey(seller.address), new PublicKey(token));
  const ofOrder = (program) => ({ order: program.derive("order", fromHex(orderId)), escrow: escrowOf(program) });
  await call(old, seller, ["orderbook", "create"], { terms, nonce }, (program) => [
    { ...ofOrder(program), seller: seller.address },
    { orderId },
  ]);

  const tag = keccak(Buffer.from("proofrail/reference/v1"), moduleWords(deployment, "orderbook"));
  const parties = addressWords(deployment.family, buyer.address, buyer.address);
  const reservationId = tag.slice(0, 12) + keccak(fromHex(orderId), parties, words(RESERVED, nonce)).slice(2, 22);
  const reserving = { orderId, amount: RESERVED, buyer: buyer.address, nonce };
  await call(old, buyer, ["orderbook", "reserve"], reserving, (program) => [
    {
      ...ofOrder(program),
      payer: buyer.address,
      reservation: program.derive("reservation", fromHex(reservationId)),
      pass: passAddress(chain, requestId, buyer),
    },
    { reservationId },
  ]);
  const escrow = chain.match({
    evm: () => deployment.contracts.orderbook,
    solana: (it) => escrowOf(it.program("orderbook")),
  });
  return { orderId, reservationId, payee, escrow };
}

/** The root of a tree whose first account alone is open. */
function rootOf(key, balance) {
  const leafOf = (key, balance) => poseidon2([key, (domainTag("rollup/leaf/1") << 144n) + balance]);
  let [node, empty] = [leafOf(key, balance), leafOf(0n, 0n)];
  for (let level = 0; level < DEPTH; level++) [node, empty] = [poseidon2([node, empty]), poseidon2([empty, empty])];
  return node;
}

/** A rollup in which `holder` has a balance, and the deposit of `waiter` is still in the queue. */
export async function openRollup(old, operator, holder, waiter) {
  const [{ chain, token }, nonce, [key, amount]] = [old, newNonce(), [7n, 40n * UNIT]];
  const { deployment } = chain;
  await send(old, operator, "verifier/register", { key: ROLLUP_KEY.key });
  const terms = { token, keyId: keyIdOf(ROLLUP_KEY.points), lock: 5n, minDeposit: 10n, delay: DELAY, depth: DEPTH };
  const rollupId = keccak(
    moduleWords(deployment, "rollup"),
    addressWords(deployment.family, operator.address),
    fromHex(nonce),
    addressWords(deployment.family, token),
    words(terms.keyId, terms.lock, terms.minDeposit, DELAY, DEPTH),
  );
  const ofRollup = (program) => ({
    rollup: program.derive("rollup", fromHex(rollupId)),
    escrow: program.derive("escrow", fromHex(rollupId)),
  });
  const memberOf = (program, { address }) => program.derive("member", fromHex(rollupId), new PublicKey(address));
  const join = (wallet) =>
    call(old, wallet, ["rollup", "join"], { rollupId, key, amount }, (program) => [
      { ...ofRollup(program), owner: wallet.address, member: memberOf(program, wallet) },
    ]);
  await call(old, operator, ["rollup", "open"], { terms, nonce }, (program) => [
    { ...ofRollup(program), operator: operator.address, storedKey: keyAddress(chain, terms.keyId) },
    { rollupId },
  ]);
  await join(holder);

  const operations = [
    { kind: OPEN, account: 0, to: 0, amount: 0n, fee: 0n },
    { kind: DEPOSIT, account: 0, to: 0, amount, fee: 0n },
  ];
  const packed = [(BigInt(OPEN) << 240n) | key, (BigInt(DEPOSIT) << 240n) | (amount << 64n)];
  const newRoot = rootOf(key, amount);
  const inputs = [BigInt(rollupId) >> 8n, terms.lock, 1n, rootOf(0n, 0n), newRoot, ...packed];
  const batch = { rollupId, sequence: 1, newRoot, operations, proof: proofWords(readProof(ROLLUP_KEY.prove(inputs))) };
  await call(old, operator, ["rollup", "submit"], batch, (program) => [
    ofRollup(program),
    {},
    [memberOf(program, holder)],
  ]);
  await join(waiter);
  const escrow = chain.match({
    evm: () => deployment.contracts.rollup,
    solana: (it) => ofRollup(it.program("rollup")).escrow,
  });
  return { rollupId, escrow };
}

/** A track by proof, and one that any one of three validators advances. */
export async function openTracks(old, opener) {
  const [key, { keys, validators }] = [trapdoorKey(4), newValidators(3)];
  const { keyId } = await send(old, opener, "verifier/register", { key: key.key });
  const open = async (rule) => (await send(old, opener, "state-root/open", { root: 7, ...rule })).trackId;
  return {
    byProof: await open({ keyId }),
    byValidators: await open({ validators, threshold: 1 }),
    key,
    keys,
    validators,
  };
}
