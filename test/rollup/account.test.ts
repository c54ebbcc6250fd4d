import { ed25519 } from "@noble/curves/ed25519.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { bytesToNumberLE, numberToBytesLE } from "@noble/curves/utils.js";
import { sha512 } from "@noble/hashes/sha2.js";
import bs58 from "bs58";
import { expect } from "chai";
import { hashMessage } from "ethers";
import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { fromHex, toHex } from "../../sdk/crypto/bytes.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { chains } from "../support/chains.ts";
import { dishonest } from "../support/dishonest.ts";
import { refused } from "../support/refusal.ts";
import { forgeableKey, lightKey, Rig } from "./rig.ts";
import { DEPTH } from "./small.ts";

const RELEASED_KEYS = {
  evm: "215660985932911216729616146991003895216106985176510458829815029",
  solana: "166700448981193114040538498068284649233683213085632724557788667",
};

/** Valid signatures with a new nonce each time, as a wallet of shared keys makes them. */
const hedged = {
  evm({ secret }, text) {
    const options = { prehash: false, extraEntropy: true, format: "recovered" } as const;
    const [recovery, ...rest] = secp256k1.sign(fromHex(hashMessage(text)), fromHex(secret), options);
    return toHex(Uint8Array.of(...rest, 27 + recovery));
  },
  solana({ secret }, text) {
    const { scalar, pointBytes } = ed25519.utils.getExtendedPublicKey(bs58.decode(secret).subarray(0, 32));
    const [{ Fn, BASE }, nonce] = [ed25519.Point, randomSalt()];
    const first = BASE.multiply(nonce).toBytes();
    const challenge = bytesToNumberLE(sha512(Buffer.concat([first, pointBytes, Buffer.from(text)])));
    return toHex(Buffer.concat([first, numberToBytesLE(Fn.create(nonce + challenge * scalar), 32)]));
  },
};

for (const on of chains) {
  describe(`a rollup account on ${on.name}`, () => {
    let operator, alice, sound;
    before(on.open);
    before(async () => {
      [operator, alice] = [await on.actor(), await on.actor()];
      sound = await Rig.open(on, operator, await lightKey());
    });
    const connect = (wallet, options, client = on.client, rig = sound) =>
      RollupAccount.connect(client, wallet, rig.rollupId, options);
    const pins = () => ({ keyId: sound.terms.keyId, depth: DEPTH });

    it("deposits under no key or depth but the manifest's, or those that the caller names", async () => {
      const [forgeable, shallow] = [
        await Rig.open(on, operator, forgeableKey(), { depth: 20 }),
        await Rig.open(on, operator, await lightKey(), { depth: DEPTH + 1 }),
      ];
      const checked = new RelayerClient(on.url).network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      for (const [rig, options] of [[forgeable], [forgeable, pins()], [shallow, pins()], [sound]])
        await refused((await connect(alice, options, checked, rig)).deposit(100), "untrusted_rollup");

      // The relayer's manifest may name any key; the user's own decides.
      const trusting = { keyId: forgeable.terms.keyId };
      const vouching = dishonest(on.url, (_path, body, ask) => ask({ ...body, ...trusting }));
      const through = vouching.network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      await refused((await connect(alice, {}, through, forgeable)).deposit(100), "untrusted_rollup");
      expect(await forgeable.state()).to.include({ held: "0" });

      await (await connect(alice, pins(), checked)).deposit(100);
      expect(await sound.state()).to.include({ held: "100" });
    });

    it("makes no key from a signature that others could know", async () => {
      const [wallet, other] = [on.stranger(), on.stranger()];
      // What a Safe gives for a message that its owner has approved on chain.
      const published = `0x${"00".repeat(12)}${"22".repeat(20)}${"00".repeat(32)}01`;
      for (const signMessage of [async () => published, async () => published.slice(0, -2), other.signMessage])
        await refused(connect({ ...wallet, signMessage }), "unsuitable_wallet", /not by its own key/);
    });

    it("makes none from a wallet that signs differently each time", async () => {
      const wallet = on.stranger();
      const signMessage = async (text) => hedged[on.family](wallet, text);
      await refused(connect({ ...wallet, signMessage }), "unsuitable_wallet", /differently each time/);
    });

    it("asks the wallet twice before its first deposit, and once after it", async () => {
      const [wallet, asked] = [await on.actor(), []];
      const counting = { ...wallet, signMessage: (text) => asked.push(text) && wallet.signMessage(text) };
      const first = await connect(counting, pins());
      expect(asked).to.have.length(2);
      await first.deposit(10);
      expect((await connect(counting)).key).to.equal(first.key);
      expect(asked).to.have.length(3);
    });

    it("has the key that version 0.1.0 made from the same wallet", async () => {
      const wallet = keyWallet(on.manifest, on.rpcUrl, secretKey(on.family, new Uint8Array(32).fill(7)));
      const { key } = await RollupAccount.connect(on.client, wallet, `0x${"01".repeat(32)}`);
      expect(`${key}`).to.equal(RELEASED_KEYS[on.family]);
    });
  });
}
