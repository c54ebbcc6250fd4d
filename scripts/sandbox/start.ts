import { once } from "node:events";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { generate } from "selfsigned";
import { writeJsonFile } from "../../host/files.ts";
import { listen } from "../../host/http/listener.ts";
import { inFile, usualPassword } from "../../host/signing/source.ts";
import { readStoredKey } from "../../host/signing/stored-key.ts";
import { attestorApp } from "../../relayer/attestor/app.ts";
import { Attestor } from "../../relayer/attestor/attestor.ts";
import { provideAttestorKey } from "../../relayer/attestor/key-file.ts";
import { readProvider } from "../../relayer/attestor/provider.ts";
import { SANDBOX_METHOD } from "../../sdk/orderbook/sandbox.ts";
import { NOTICE, sandboxBank } from "./bank.ts";

const HOST = "127.0.0.1";
const YEAR_MS = 365 * 86_400_000;

export interface Sandbox {
  attestor: { url: string; id: string };
  /** `url` is for paying, in plain HTTP so that any tool or page can. The attestor looks up at `apiUrl`. */
  bank: { url: string; apiUrl: string; method: string };
}

export function loopbackCertificate(): Promise<{ cert: string; private: string }> {
  return generate([{ name: "commonName", value: "Proofrail sandbox bank" }], {
    keyType: "ec",
    algorithm: "sha256",
    notAfterDate: new Date(Date.now() + YEAR_MS),
    extensions: [{ name: "subjectAltName", altNames: [{ type: 7, ip: HOST }] }],
  });
}

/**
 * The sandbox bank, and an attestor that believes it, always on loopback. The attestor's key and the bank's provider
 * file are in `dataDir/sandbox`.
 * @param onStarted Gets what stops each part.
 */
export async function startSandbox(dataDir: string, onStarted: (stop: () => Promise<void>) => void): Promise<Sandbox> {
  const keyPath = join(dataDir, "sandbox", "attestor-key.json");
  provideAttestorKey(keyPath);
  const { seed: secret } = await readStoredKey({ key: inFile(keyPath), password: usualPassword({}) }, "attestor");
  const [bank, { cert, private: key }] = [sandboxBank(), await loopbackCertificate()];
  const api = createServer({ cert, key }, bank).listen(0, HOST);
  await once(api, "listening");
  onStarted(async () => {
    api.close().closeAllConnections();
    await once(api, "close");
  });
  const [counter, desk] = [await listen(HOST, 0), await listen(HOST, 0)];
  for (const { close } of [counter, desk]) onStarted(close);
  counter.serve(bank);

  const provider = readProvider({
    formatVersion: 1,
    method: SANDBOX_METHOD,
    name: NOTICE,
    website: counter.url,
    host: `${HOST}:${(api.address() as AddressInfo).port}`,
    ca: cert,
    evidence: ["look-up"],
    request: { path: "/v1/payments/{id}" },
    fields: {
      id: "/id",
      status: "/status",
      account: "/recipient/account",
      amount: "/amount/value",
      currency: "/amount/currency",
      time: "/createdAt",
      memo: "/memo",
    },
    accountPattern: ".+",
    settled: ["settled"],
    amountUnit: "major",
  });
  writeJsonFile(join(dataDir, "sandbox", "provider.json"), provider);
  const attestor = new Attestor({ secret, providers: [provider], notaries: [] });
  desk.serve(attestorApp(attestor, { perMinute: 100_000, proxies: 0 }));
  return {
    attestor: { url: desk.url, id: attestor.info.id },
    bank: { url: counter.url, apiUrl: `https://${provider.host}`, method: SANDBOX_METHOD },
  };
}
