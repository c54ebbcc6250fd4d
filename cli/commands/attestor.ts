import { type Command, InvalidArgumentError } from "commander";
import { isVariable } from "../../host/signing/source.ts";
import { addCommand, printResult } from "../output.ts";
import { portOption } from "../relayer-options.ts";
import { interrupted } from "../signals.ts";
import { keyAt, withPassword } from "../signing-key.ts";

interface Options {
  key: string;
  passwordFile?: string;
  provider: string[];
  notary?: string[];
  host: string;
  port: number;
  perMinute: number;
  proxies: number;
  json?: boolean;
}

function addNotary(text: string, earlier: string[] = []): string[] {
  const key = text.trim().toLowerCase().replace(/^0x/, "");
  if (/^0[23][\da-f]{64}$/.test(key)) return [...earlier, key];
  throw new InvalidArgumentError("Expected a compressed public key: 66 hex digits that start with 02 or 03.");
}

function countFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least}.`);
  };
}

export function addAttestor(program: Command): void {
  const example = "attestor --key attestor.json --provider bank.json";
  withPassword(addCommand(program, "attestor", "Run an attestor, which signs receipts for bank payments", example))
    .requiredOption("--key <file>", "its key: a file, which is made if it is not there, a keystore, or env:NAME")
    .requiredOption("--provider <files...>", "one for each payment method")
    .option("--notary <keys...>", "the TLSNotary keys to trust, in hex", addNotary)
    .option("--host <host>", "where to listen", "127.0.0.1")
    .addOption(portOption("--port <port>", "the port").default(3100))
    .option("--per-minute <count>", "receipts that one IP address may ask for", countFrom(1), 30)
    .option("--proxies <count>", "how many proxies stand in front", countFrom(0), 0)
    .action(async (options: Options) => {
      const [
        { listen },
        { readJsonFile },
        { checkProviders, readProvider },
        { provideAttestorKey },
        { readStoredKey },
        { Attestor },
        { attestorApp },
      ] = await Promise.all([
        import("../../host/http/listener.ts"),
        import("../../host/files.ts"),
        import("../../relayer/attestor/provider.ts"),
        import("../../relayer/attestor/key-file.ts"),
        import("../../host/signing/stored-key.ts"),
        import("../../relayer/attestor/attestor.ts"),
        import("../../relayer/attestor/app.ts"),
      ]);
      const providers = options.provider.map((path) => readJsonFile(path, readProvider));
      const notaries = options.notary ?? [];
      checkProviders(providers, notaries);
      const listener = await listen(options.host, options.port);
      try {
        if (!isVariable(options.key) && provideAttestorKey(options.key))
          console.error(`Made a new key in ${options.key}. Back it up: orders that name it need it.`);
        const { seed: secret } = await readStoredKey(keyAt(options.key, options), "attestor");
        const attestor = new Attestor({ secret, providers, notaries });
        listener.serve(attestorApp(attestor, options));
        const [stopped, { url }] = [interrupted(), listener];
        printResult(options, { url, ...attestor.info }, [`The attestor ${attestor.info.id} is ready at ${url}`]);
        await stopped;
      } finally {
        await listener.close();
      }
    });
}
