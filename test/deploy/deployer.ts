import { join } from "node:path";
import { readJsonFile } from "../../host/files.ts";
import { keySigner } from "../../host/signing/signer.ts";
import { checkDeployment } from "../../scripts/deploy/check.ts";
import { deploy } from "../../scripts/deploy/deploy.ts";
import { connect, secretKey } from "../../sdk/chains/connect.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import { readManifest } from "../../sdk/deployment/manifest.ts";
import { launch, scratchDir } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";

const PLENTY = { evm: 10n ** 19n, solana: 10n ** 11n };

/** A new key and an empty folder, on a node that is known only by its URL. */
export async function newDeployer(family, rpcUrl, { funds = PLENTY[family], dir = join(scratchDir(), "out") } = {}) {
  const [secret, network] = [secretKey(family), `my-${family}`];
  const { address } = keySigner(family, secret);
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
  const command = (flags, url = rpcUrl, options = {}) =>
    launch(["deploy", "--network", network, "--testnet", "--dir", dir, ...flags], {
      ...options,
      env: { PROOFRAIL_SECRET_KEY: secret, PROOFRAIL_RPC_URL: url, ...options.env },
    });

  return {
    ...{ address, secret, dir, path, network, rpcUrl, fund, manifest, rpc: bare.rpc },
    chain: () => connect(manifest(), rpcUrl),
    balance: () => bare.balance(address),
    deploy: (options, key = secret) =>
      deploy(
        { ...place, ...options },
        async () => keySigner(family, key),
        () => {},
      ),
    differences: async () => (await checkDeployment(place)).filter(({ difference }) => difference),
    cli: (flags, options) => command(flags, rpcUrl, options).ended,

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
      running = command(flags, proxy.url, options);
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
