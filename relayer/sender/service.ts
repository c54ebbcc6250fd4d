import { openSigner } from "../../host/signing/signer.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { failure, ProofrailError, placed } from "../../sdk/errors.ts";
import type { RelayerContext } from "../context.ts";
import type { Network } from "../network.ts";
import type { Service } from "../service.ts";
import type { SenderConfig } from "../settings/network.ts";
import { Book, relayQueue } from "./book.ts";
import type { Driver, DriverParts } from "./driver.ts";
import { EvmDriver } from "./evm/driver.ts";
import { Lane } from "./lane.ts";
import { monitorFeeKeys } from "./monitor.ts";
import { SolanaDriver } from "./solana/driver.ts";

type Sponsored = Network & { sender: SenderConfig };

/** A lane for each fee key, in the sender's role. In the API's, only the queues and the report on the keys. */
export const senderService: Service = async (context) => {
  const { config, networks, queue } = context;
  const sponsored = [...networks.values()].filter((it): it is Sponsored => it.sender !== undefined);
  if (sponsored.length === 0) return {};
  const lanes: Lane[] = [];
  for (const network of sponsored) {
    const name = relayQueue(network.manifest.name);
    await queue.provide(name);
    for (const signer of config.roles.includes("sender") ? await openSigners(network) : []) {
      const lane = laneOf(context, network, signer);
      queue.onAnnounced(name, () => lane.wake());
      lanes.push(lane);
    }
  }
  const stop = (): Promise<unknown> => Promise.all(lanes.map((lane) => lane.stop(config.drainSeconds * 1000)));
  for (const lane of lanes) await lane.start().catch((error) => stop().finally(() => Promise.reject(error)));
  const health = monitorFeeKeys(
    context,
    sponsored.map(({ manifest }) => manifest.name),
  );
  return { health: async () => ({ sender: await health() }), stop };
};

async function openSigners({ manifest, sender, faucet }: Sponsored): Promise<Signer[]> {
  const signers: Signer[] = [];
  for (const [i, source] of sender.feeKeys.entries()) {
    const place = `${manifest.name}: sender.feeKeys.${i}`;
    const signer = await openSigner(manifest.family, source).catch((error) => {
      throw error instanceof ProofrailError ? placed(place, error) : error;
    });
    if ([faucet, ...signers].some((other) => other?.address === signer.address))
      throw failure("invalid_config", `${place}: ${signer.address} is already a fee key or the faucet's`);
    signers.push(signer);
  }
  return signers;
}

function laneOf(context: RelayerContext, { chain, manifest, sender: config }: Sponsored, signer: Signer): Lane {
  const log = context.log.child({ network: manifest.name, feeKey: signer.address });
  const book = new Book<never>(context, manifest.name, signer.address, config.leaseSeconds);
  const parts: DriverParts<never> = { signer, book, config, log };
  const driver = chain.match<Driver>({
    evm: (evm) => new EvmDriver(evm, parts),
    solana: (solana) => new SolanaDriver(solana, parts),
  });
  return new Lane(book, driver, config, log);
}
