// The usual actions of every module, each in the same state every time. Whatever a user would draw at random is seeded:
// on Solana it decides addresses, and each bump that an address misses costs 1,500 units; on the EVM a zero byte of
// calldata saves 12 gas.
import { draftAnswer } from "../../sdk/credential/answer.ts";
import { issueCredential } from "../../sdk/credential/credential.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { revocationOf } from "../../sdk/credential/revocation.ts";
import { publicKeyOf } from "../../sdk/crypto/eddsa.ts";
import { runRead } from "../../sdk/modules/perform.ts";
import { payeeCommitment } from "../../sdk/orderbook/payee.ts";
import { draftPayment } from "../../sdk/orderbook/payment.ts";
import { draftPolicyAnswer } from "../../sdk/policy/answer.ts";
import { readPolicy } from "../../sdk/policy/validate.ts";
import { accountKeyOf, lockOf } from "../../sdk/rollup/keys.ts";
import { commitMessage, signAsValidator, trackDomain, validatorAddress } from "../../sdk/state-root/messages.ts";
import { ADULT, CLAIMS, disclosing, TYPE } from "../credential/office.ts";
import { BOND, idOf, receiptFor, UNIT } from "../orderbook/market.ts";
import { loan } from "../policy/policies.ts";
import { INPUTS } from "../relayer/policy/rig.ts";
import { Books, deposit, opening, SECRET } from "../rollup/books.ts";
import { DELAY, forgeableKey } from "../rollup/rig.ts";
import { DEPTH } from "../rollup/small.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { HOUR } from "../support/vaults.ts";
import { seededBytes, seededField, seededHex } from "./seeded.ts";

const ATTESTOR = seededBytes("attestor");
const PAYEE = { account: "XX12 3456 7890", name: "Alice", salt: `${seededField("payee")}` };
const ROLLUP_KEY = forgeableKey();

function offer({ send, token }, seller) {
  const terms = { token, amount: 100n * UNIT, currency: "EUR", price: "0.92", method: "sepa", minFill: 10n * UNIT };
  const parties = { payee: payeeCommitment(PAYEE), attestor: idOf(ATTESTOR) };
  return send(seller, "orderbook/create", { ...terms, ...parties, bond: BOND, nonce: seededHex("order") });
}

/** Opens a rollup, and gives its id and its first holder, whose deposit waits in the queue. */
async function openRollup({ send, token }, operator, wallet, amount) {
  const shape = { keyId: ROLLUP_KEY.keyId, depth: DEPTH };
  const terms = { ...shape, token, lock: lockOf(SECRET), minDeposit: 10, delay: DELAY, nonce: seededHex("rollup") };
  const { rollupId } = await send(operator, "rollup/open", terms);
  const secret = seededBytes("rollup holder");
  const holder = { account: 0, secret, key: accountKeyOf(publicKeyOf(secret)) };
  await send(wallet, "rollup/deposit", { ...shape, rollupId, amount, key: holder.key });
  return { rollupId, holder };
}

const STOPS = {
  async verifier({ send }, alice) {
    const { key, prove } = trapdoorKey(1, "tour of the verifier");
    const { keyId } = await send(alice, "verifier/register", { key });
    const record = (input) => ({ proof: prove([input], `${input}`), publicInputs: [input] });
    await send(alice, "verifier/record", { keyId, ...record(1n) });
    await send(alice, "verifier/record-batch", { keyId, records: [2n, 3n].map(record) });
    await send(alice, "verifier/set-name", { keyId, name: `n${keyId.slice(2, 12)}` });
  },

  async vault({ send, chain, token }, alice, bob) {
    const [lock, inAnHour] = [{ token, owner: alice.address, lockId: seededHex("lock") }, (await chain.now()) + HOUR];
    await send(alice, "vault/deposit", { token, amount: 1000 });
    await send(alice, "vault/deposit", { token, amount: 1000 });
    await send(alice, "vault/transfer", { token, amount: 10, to: bob.address });
    await send(alice, "vault/withdraw", { token, amount: 10 });
    await send(alice, "vault/approve-operator", { token, operator: bob.address, limit: 100 });
    await send(bob, "vault/lock", { ...lock, amount: 50, deadline: inAnHour });
    await send(bob, "vault/settle", { ...lock, amount: 10, to: bob.address });
    const session = { sessionKey: bob.address, actions: ["transfer"], recipients: [bob.address] };
    await send(alice, "vault/grant-session", { ...session, token, limit: 10, expiresAt: inAnHour });
    await send(bob, "vault/transfer", { token, owner: alice.address, amount: 10, to: bob.address });
    await send(alice, "vault/revoke-session", { sessionKey: bob.address });
    await send(bob, "vault/unlock", { ...lock, amount: 10 });
    await send(alice, "vault/revoke-operator", { token, operator: bob.address });
  },

  async orderbook(network, alice, bob) {
    const { send, chain, proofOf } = network;
    const { orderId } = await offer(network, alice);
    const reserving = { orderId, amount: 25n * UNIT, nonce: seededHex("reservation") };
    const { reservationId } = await send(bob, "orderbook/reserve", reserving);
    const deal = {
      order: await runRead(chain, "orderbook/order", { orderId }),
      reservation: await runRead(chain, "orderbook/reservation", { reservationId }),
      payee: PAYEE,
    };
    const draft = draftPayment({
      ...deal,
      receipt: receiptFor(deal, { payment: `${seededField("payment")}` }, ATTESTOR),
    });
    await send(bob, "orderbook/fill", { ...draft.fill, proof: await proofOf("payment", draft) });
    await send(alice, "orderbook/cancel", { orderId });
  },

  async stateRoot({ send, chain }, alice) {
    const keys = [1, 2, 3].map((it) => seededHex(`validator ${it}`));
    const rule = { validators: keys.map(validatorAddress), threshold: 2 };
    const { trackId } = await send(alice, "state-root/open", { ...rule, root: 1, nonce: seededHex("track") });
    const step = { trackId, sequence: 1, newRoot: 2n, data: 3n, deadline: (await chain.now()) + HOUR };
    const message = commitMessage(chain.deployment, { ...step, oldRoot: 1n, epoch: 0 });
    const signatures = keys.slice(1).map((it) => signAsValidator(it, message));
    await send(alice, "state-root/commit-signed", { ...step, signatures });

    const { key, prove } = trapdoorKey(4, "tour of a track");
    const { keyId } = await send(alice, "verifier/register", { key });
    const byProof = await send(alice, "state-root/open", { keyId, root: 1, nonce: seededHex("track by proof") });
    const proof = prove([trackDomain(byProof.trackId, 1), 1n, 2n, 0n]);
    await send(alice, "state-root/commit", { trackId: byProof.trackId, sequence: 1, newRoot: 2n, proof });
  },

  async rollup(network, alice, bob) {
    const { rollupId, holder } = await openRollup(network, alice, bob, 100n);
    const books = new Books(rollupId, { batchSize: ROLLUP_KEY.batchSize });
    async function apply(...lines) {
      const { fields, input, adopt } = books.plan(lines);
      await network.send(alice, "rollup/submit", { ...fields, proof: ROLLUP_KEY.proofOf(input) });
      adopt();
    }
    await apply(opening(holder), deposit(holder, 100n));
    await apply(books.signed("withdraw", holder, holder, 10n, { fee: 1n }));
    await network.send(bob, "rollup/claim", { rollupId });
  },

  async credential({ send, chain, proofOf }, alice, issuer) {
    const [issuerKey, key] = ["issuer", "holder"].map((it) => new CredentialKey(seededBytes(`${it}'s key`)));
    await send(issuer, "credential/add-key", issuerKey.registration);
    await send(issuer, "credential/revoke", await revocationOf(chain, issuer.address, [1n]));
    const asked = { type: TYPE, conditions: [ADULT, ...disclosing("address.country")], scope: "vote" };
    const { requestId } = await send(issuer, "credential/set-request", { ...asked, issuers: [issuer.address] });
    const registries = [{ network: chain.deployment.name, issuer: issuer.address }];
    const issuance = { type: TYPE, holder: key.holder, claims: CLAIMS, registries, validFrom: 1000, serial: "2" };
    const holding = { key, credential: issueCredential(issuerKey, issuance) };
    const draft = await draftAnswer(chain, { requestId, account: alice.address }, holding);
    const proof = await proofOf("credential", draft);
    await send(alice, "credential/submit", { requestId, answer: { ...draft.answer, proof } });
  },

  async policy({ send, chain }, alice) {
    const { key, prove } = trapdoorKey(9, "tour of a policy");
    const { keyId } = await send(alice, "verifier/register", { key });
    const { requestId } = await send(alice, "policy/set-request", { policy: loan(), keyId });
    const answering = { requestId, account: alice.address, inputs: INPUTS };
    const { answer, publicInputs } = await draftPolicyAnswer(chain, readPolicy(loan()), keyId, answering);
    const proof = prove(publicInputs.map(BigInt));
    await send(alice, "credential/submit", { requestId, answer: { ...answer, proof } });
  },
};

/**
 * Gives what each action's last transaction cost. A network can be toured only once.
 * @param network Its `chain`; `send(wallet, action, fields)`; `actor(label)`, which funds that label's seeded wallet;
 * and `proofOf(circuit, draft)`, under the key that the network has for that circuit.
 */
export async function tour(network): Promise<Record<string, number>> {
  const token = network.chain.deployment.tokens[0].address;

  // On the EVM, the first of a token in a contract costs more, as does a key's first rollup.
  const first = await network.actor("first");
  await network.send(first, "vault/deposit", { token, amount: 1 });
  await offer({ ...network, token }, first);
  await network.send(first, "verifier/register", { key: ROLLUP_KEY.key });
  await openRollup({ ...network, token }, first, first, 10n);

  const costs = {};
  for (const [stop, visit] of Object.entries(STOPS)) {
    async function send(wallet, action, fields) {
      const result = await network.send(wallet, action, fields);
      const name = `${stop}: ${action}`;
      costs[name in costs ? `${name}, again` : name] = result.transactions.at(-1).cost.units;
      return result;
    }
    await visit(
      { ...network, token, send },
      await network.actor(`${stop}: alice`),
      await network.actor(`${stop}: bob`),
    );
  }
  return costs;
}
