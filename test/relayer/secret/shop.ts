import { join } from "node:path";
import { writeJsonFile } from "../../../host/files.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { paymentInstructions, sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { Market } from "../../orderbook/market.ts";
import { evm, sharedStack } from "../../support/chains.ts";
import { proofrail, scratchDir, startServer } from "../../support/cli.ts";

/** The commands of one relayer, and an order whose payee it is to keep. */
export async function openShop({ dataDir, env }) {
  await evm.open();
  const [cwd, market, buyer] = [scratchDir(), new Market(evm), await evm.actor()];
  const manifest = join((await sharedStack()).dataDir, "deployments/evm-local.json");
  writeJsonFile(join(cwd, "proofrail.config.json"), {
    port: 0,
    roles: ["api"],
    networks: [{ manifest, rpcUrl: evm.rpcUrl }],
  });
  const offer = await market.offer(await evm.actor());
  const { reservationId } = await market.reserve(buyer, offer);
  const place = (more) => ({ cwd, env: { ...env, ...more } });
  const network = ({ url }, options) => new RelayerClient(url, options).network(evm.name, { node: evm.rpcUrl });
  return {
    payee: offer.payee,
    run: (args, more) => proofrail([...args, "--data-dir", dataDir], place(more)),
    serve: (more, options) => startServer(["serve", "--data-dir", dataDir], { ...place(more), ...options }),
    share: (server) => sharePayee(network(server), offer.orderId, offer.payee),
    async fetchPayee(server) {
      const signedIn = network(server, await network(server).signIn(buyer));
      return (await paymentInstructions(signedIn, reservationId, { hasPaid: true })).payee;
    },
  };
}
