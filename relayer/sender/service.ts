import { openServerKey, type ServerKey } from "../../host/signing/signer.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { RelayerContext } from "../context.ts";
import type { Network } from "../network.ts";
import { Poller } from "../poller.ts";
import type { HealthPart, Service } from "../service.ts";
import type { SenderConfig } from "../settings/network.ts";
import { Book, relayQueue } from "./book.ts";
import type { Driver, DriverParts } from "./driver.ts";
import { EvmDriver } from "./evm/driver.ts";
import { Lane } from "./lane.ts";
import { monitorFeeKeys } from "./monitor.ts";
import { SolanaDriver } from "./solana/driver.ts";
import { WatchedSigner } from "./watched-signer.ts";

const REOPEN_MS = 2000;

type Sponsored = Network & { sender: SenderConfig };

interface FeeKey {
  network: Sponsored;
  /** Its setting. */
  place: string;
  key: ServerKey;
  lane?: Lane;
  /** Why it has no lane yet. */
  lack?: string;
}

/** A lane for each fee key, in the sender's role. In the API's, only the queues and the report on the keys. */
export const senderService: Service = async (context) => {
  const { config, networks, queue, log } = context;
  const sponsored = [...networks.values()].filter((it): it is Sponsored => it.sender !== undefined);
  if (sponsored.length === 0) return {};
  for (const { manifest } of sponsored) await queue.provide(relayQueue(manifest.name));
  const feeKeys = await Promise.all(config.roles.includes("sender") ? sponsored.flatMap(openFeeKeys) : []);
  const reopening = new Poller(REOPEN_MS);

  async function start(feeKey: FeeKey): Promise<void> {
    const { network, place, key } = feeKey;
    const signer = await key.open();
    if (reopening.signal.aborted) return;
    const others = feeKeys.filter((it) => it.network === network && it.lane).map((it) => it.key.signer);
    if ([network.faucet, ...others].some((other) => other?.address === signer.address))
      throw failure("invalid_config", `${place}: ${signer.address} is already a fee key or the faucet's`);
    network.faucet?.feeKeys.add(signer.address);
    const lane = laneOf(context, network, signer);
    feeKey.lane = lane;
    await lane.start().catch((error) => {
      feeKey.lane = undefined;
      throw error;
    });
    queue.onAnnounced(relayQueue(network.manifest.name), () => lane.wake());
  }
  async function startLate(feeKey: FeeKey): Promise<void> {
    await start(feeKey).catch((error) => {
      const lack = error instanceof ProofrailError ? error.message : `${feeKey.place}: a fault; the log has it`;
      if (lack !== feeKey.lack) log.warn({ err: error }, "a fee key cannot be used yet");
      feeKey.lack = lack;
    });
  }
  async function stop(): Promise<void> {
    await reopening.stop();
    await Promise.all(feeKeys.map(({ lane }) => lane?.stop(config.drainSeconds * 1000)));
  }
  const unstarted = (): FeeKey[] => feeKeys.filter(({ lane }) => !lane);

  for (const feeKey of feeKeys.filter(({ key }) => key.signer))
    await start(feeKey).catch((error) => stop().finally(() => Promise.reject(error)));
  if (unstarted().length > 0)
    reopening.start(
      () => Promise.all(unstarted().map(startLate)).then(() => false),
      (err) => log.error({ err }, "the sender failed"),
    );

  const monitor = monitorFeeKeys(
    context,
    sponsored.map(({ manifest }) => manifest.name),
  );
  async function health(): Promise<HealthPart> {
    const part = await monitor();
    const lacks = unstarted().map(({ place, lack }) => lack ?? `${place}: its service has not answered`);
    if (lacks.length === 0) return part;
    return { ...part, status: "degraded", reason: [...lacks, ...(part.reason ? [part.reason] : [])].join("; ") };
  }
  return { health: async () => ({ sender: await health() }), stop };
};

function openFeeKeys(network: Sponsored): Promise<FeeKey>[] {
  const { name, family } = network.manifest;
  return network.sender.feeKeys.map(async (source, i) => {
    const place = `${name}: sender.feeKeys.${i}`;
    return { network, place, key: await openServerKey(place, family, source) };
  });
}

function laneOf(context: RelayerContext, { chain, manifest, sender: config }: Sponsored, signer: Signer): Lane {
  const log = context.log.child({ network: manifest.name, feeKey: signer.address });
  const book = new Book<never>(context, manifest.name, signer.address, config.leaseSeconds);
  const parts: DriverParts<never> = { signer: new WatchedSigner(signer), book, config, log };
  const driver = chain.match<Driver>({
    evm: (evm) => new EvmDriver(evm, parts),
    solana: (solana) => new SolanaDriver(solana, parts),
  });
  return new Lane(driver, parts);
}
