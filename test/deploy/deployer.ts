import { cpSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile } from "../../host/files.ts";
import { checkDeployment } from "../../scripts/deploy/check.ts";
import { deploy } from "../../scripts/deploy/deploy.ts";
import { connect, secretKey } from "../../sdk/chains/connect.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import { readManifest } from "../../sdk/deployment/manifest.ts";
import { launch, proofrail, scratchDir } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";

const PLENTY = { evm: 10n ** 19n, solana: 10n ** 11n };

/** By default a new key and an empty folder, on a node that is known only by its URL. */
export async function newDeployer(
  family,
  rpcUrl,
  { funds = PLENTY[family], dir = join(scratchDir(), "out"), secret = secretKey(family) } = {},
) {
  const network = `my-${family}`;
  const { address } = FAMILIES[family].keySigner(secret);
  const bare = connect({ name: network, family, chainId: "", contracts: {}, tokens: [] }, rpcUrl);
  const fund = (to, amount = PLENTY[family]) =>
    bare.match({
      evm: ({ rpc }) => rpc("anvil_setBalance", to, `0x${amount.toString(16)}`),
      solana: async ({ rpc }) =>
        waitFor(bare, await rpc("requestAirdrop", to, Number(amount), { commitment: "confirmed" })),
    });
  if (funds > 0n) await fund(address, funds);
  const [place, path] = [{ network, rpcUrl, dir, testnet: true }, join(dir, `${network}.json`)];
  const manifest = () => readJsonFile(path, readManifest);
  const command = (start, flags, url, options = {}) =>
    start(["deploy", "--network", network, "--testnet", "--dir", dir, ...flags], {
      ...options,
      env: { PROOFRAIL_SECRET_KEY: secret, PROOFRAIL_RPC_URL: url, ...options.env },
    });
  const run = (options, key = secret) =>
    deploy(
      { ...place, ...options },
      async () => FAMILIES[family].keySigner(key),
      () => {},
    );

  return {
    ...{ address, secret, dir, path, network, rpcUrl, fund, manifest, rpc: bare.rpc },
    chain: () => connect(manifest(), rpcUrl),
    balance: () => bare.balance(address),
    deploy: run,
    differences: async () => (await checkDeployment(place)).filter(({ difference }) => difference),
    cli: (flags, options) => command(proofrail, flags, rpcUrl, options),

    /** The same key, with a copy of the folder. */
    copy() {
      const copied = join(scratchDir(), "out");
      cpSync(dir, copied, { recursive: true });
      return newDeployer(family, rpcUrl, { funds: 0n, dir: copied, secret });
    },

    /** Leaves the folder and the EVM chain as a kill at the first transaction would, without starting a process. */
    async cutOff(options, { isDelivered = true } = {}) {
      const atTheCut = join(scratchDir(), "out");
      async function eth_sendRawTransaction(_, forward) {
        cpSync(dir, atTheCut, { recursive: true });
        if (isDelivered) await forward();
        return { error: { code: -32_003, message: "cut off" } };
      }
      const proxy = await faultProxy(rpcUrl, { eth_sendRawTransaction });
      await refused(run({ ...options, rpcUrl: proxy.url }), "transaction_rejected", /cut off/);
      rmSync(dir, { recursive: true });
      renameSync(atTheCut, dir);
    },

    /** Runs the command, and kills it with -9 as it sends the first transaction that `isLast` picks. */
    async killAt(flags, isLast, { isDelivered = true, ...options } = {}) {
      let running, delivery;
      async function send([raw], forward) {
        if (!isLast(raw)) return forward();
        running.child.kill("SIGKILL");
        delivery = isDelivered ? forward() : { status: 503 };
        return delivery;
      }
      const proxy = await faultProxy(rpcUrl, { eth_sendRawTransaction: send, sendTransaction: send });
      running = command(launch, flags, proxy.url, options);
      const { code, stderr } = await running.ended;
      if (code !== null) throw new Error(`it ended with ${code} before it was killed: ${stderr}`);
      await delivery;
    },
  };
}

export function nth(count) {
  let seen = 0;
  return () => ++seen === count;
}
