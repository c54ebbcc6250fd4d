import bs58 from "bs58";
import { expect } from "chai";
import { deployContract } from "../../../scripts/bench/deploy-contract.ts";
import { evmSigner } from "../../../sdk/chains/evm/wallet.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { fromHex } from "../../../sdk/crypto/bytes.ts";
import { readArtifact } from "../../../toolchain/contracts/artifact.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { useRig } from "../sender/rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`wallet sign-in on ${name}`, () => {
    const rig = useRig(name);
    const start = (config, sender) => rig.start({ sender, config: { roles: ["api"], ...config } });
    const challenge = (it, { address }, headers) => http(`${it.url}/v1/${name}/auth/challenge`, { address }, headers);
    const signIn = (it, message, signature) => it.client.request(`/v1/${name}/auth/sign-in`, { message, signature });
    const as = async (it, wallet) => new RelayerClient(it.url, await it.network.signIn(wallet));

    it("writes the standard's message, and takes its signature once, on any relayer", async () => {
      const [first, second, alice] = [await start(), await start(), rig.stranger()];
      const { message, nonce, expiresAt } = (await challenge(first, alice)).body;
      const lines = message.split("\n");
      expect(lines[0]).to.equal(
        `${new URL(first.url).host} wants you to sign in with your ${name === "evm-local" ? "Ethereum" : "Solana"} account:`,
      );
      expect(lines).to.include.members([
        alice.address,
        `URI: ${first.url}`,
        "Version: 1",
        `Nonce: ${nonce}`,
        `Expiration Time: ${expiresAt}`,
      ]);
      const signature = await alice.signMessage(message);
      const outcomes = await Promise.allSettled([first, second, first].map((it) => signIn(it, message, signature)));
      expect(outcomes.map(({ value, reason }) => value?.address ?? reason.code)).to.have.members([
        alice.address,
        "invalid_challenge",
        "invalid_challenge",
      ]);
    });

    it("refuses another's signature, a changed message and an expired one", async () => {
      const [it, alice, eve] = [await start(), rig.stranger(), rig.stranger()];
      const { message, nonce } = (await challenge(it, alice)).body;
      for (const signature of [await eve.signMessage(message), "", "0x", "junk"])
        await refused(signIn(it, message, signature), "invalid_signature");
      for (const changed of [message.replace(nonce, "0".repeat(32)), `evil.${message}`])
        await refused(signIn(it, changed, await alice.signMessage(changed)), "invalid_challenge");
      await rig.database.query("update challenges set expires_at = now()");
      await refused(signIn(it, message, await alice.signMessage(message)), "invalid_challenge");
    });

    it("names only its own domain or a listed page's", async () => {
      const [it, alice] = [
        await start({ publicUrl: "https://relay.example/", access: { origins: ["*", "https://app.example"] } }),
        rig.stranger(),
      ];
      const domain = async (headers) =>
        ((body) => body.message?.split(" ")[0] ?? body.error.code)((await challenge(it, alice, headers)).body);
      expect(await domain({ "x-forwarded-host": "evil.test" })).to.equal("relay.example");
      expect(await domain({ origin: "https://app.example" })).to.equal("app.example");
      expect(await domain({ origin: "https://evil.test" })).to.equal("forbidden");
      await refused(it.network.signIn(alice), "invalid_challenge", /not for 127\.0\.0\.1/);
    });

    it("shows a wallet the jobs that it authorised, where a header with its address shows nothing", async () => {
      const [it, alice] = [await start({ roles: ["api", "sender"] }), await rig.funded()];
      await rig.direct.send(alice, "vault/deposit", { token: rig.token, amount: 5 });
      await it.ended(await it.record());
      const job = await it.network.relay(
        "vault/withdraw",
        await it.network.authorize(alice, "vault/withdraw", { token: rig.token, amount: 5 }),
      );
      const [own, other] = [await as(it, alice), await as(it, rig.stranger())];
      expect((await own.request("/v1/jobs")).items.map(({ id }) => id)).to.deep.equal([job.id]);
      await refused(other.job(job.id), "unknown_job");
      for (const headers of [{ "x-wallet-address": alice.address }, { authorization: `Bearer ${alice.address}` }])
        expect((await http(`${it.url}/v1/jobs`, undefined, headers)).status).to.equal(401);

      await own.request("/v1/auth/token", undefined, { method: "DELETE" });
      await refused(own.job(job.id), "unauthenticated");
      await rig.database.query("update sign_ins set expires_at = now()");
      await refused(other.request("/v1/jobs"), "unauthenticated");
    });

    it("sponsors wallets only within a budget for each, and one for all of them", async () => {
      const record = (client) => client.network(name).relay("verifier/record", rig.statement());
      await refused(record(await as(await start(), rig.stranger())), "budget_exceeded", /no budget/);
      const { details } = await refused(
        record(await as(await start({}, { walletBudget: { each: 1, all: 1 } }), rig.stranger())),
        "budget_exceeded",
      );
      const [each, all] = [3n, 5n].map((halves) => (BigInt(details.needed) * halves) / 2n);
      const it = await start({}, { walletBudget: { each, all } });
      const alice = await as(it, rig.stranger());
      await record(alice);
      await refused(record(alice), "budget_exceeded", /this wallet's/);
      await record(await as(it, rig.stranger()));
      await refused(record(await as(it, rig.stranger())), "budget_exceeded", /the wallets'/);
    });

    it("lets one wallet have ten jobs in a queue", async () => {
      const it = await start({}, { walletBudget: { each: 10n ** 20n, all: 10n ** 20n } });
      const network = (await as(it, rig.stranger())).network(name);
      for (let i = 0; i < 10; i++) await network.relay("verifier/record", rig.statement());
      await refused(network.relay("verifier/record", rig.statement()), "queue_full", /a wallet may have 10/);
    });

    if (name === "evm-local") {
      it("asks a contract wallet", async () => {
        const [it, owner] = [await start(), await rig.funded()];
        const address = await deployContract(
          evmSigner(owner.secret, rig.rpcUrl, rig.manifest.chainId),
          readArtifact("test/contracts/OwnedWallet"),
        );
        expect(await it.network.signIn({ ...owner, address })).to.include({ address });
        await refused(it.network.signIn({ ...rig.stranger(), address }), "invalid_signature");
        await refused(it.network.signIn({ ...owner, address: `0x${"4".padStart(40, "0")}` }), "invalid_signature");
      });
    } else {
      it("reads a signature in base58 or base64 too", async () => {
        const [it, alice] = [await start(), rig.stranger()];
        for (const spell of [bs58.encode, (bytes) => Buffer.from(bytes).toString("base64")]) {
          const { message } = (await challenge(it, alice)).body;
          expect(await signIn(it, message, spell(fromHex(await alice.signMessage(message))))).to.include({
            address: alice.address,
          });
        }
      });
    }
  });
}
