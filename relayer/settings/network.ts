import { dirname, resolve } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../host/files.ts";
import { choice, type Environment, httpUrl, integer, seconds, secretField } from "../../host/setting-fields.ts";
import { keySetting } from "../../host/signing/key-setting.ts";
import { type KeptKey, type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { bytes32, parsedBy } from "../../sdk/parsing/schema.ts";
import { amountField } from "../../sdk/tokens/amount.ts";
import { MAX_BATCH } from "../../sdk/verifier/errors.ts";

export function senderSchema(folder: string, environment: Environment) {
  return z.strictObject({
    feeKeys: z.array(keySetting(folder, environment)).min(1).max(64),
    /** Wei a gas on EVM; on Solana, micro-lamports a compute unit. */
    feeCap: amountField("The highest price"),
    dailyBudget: amountField("For all callers together"),
    /** Wallets cost nothing to make, so all of them together have a bound too. */
    walletBudget: z.strictObject({ each: amountField("A day"), all: amountField("A day") }).optional(),
    /** By app. One that is not listed may use all of `dailyBudget`. */
    appBudgets: z.record(z.string(), amountField("A day")).optional(),
    /** By default, a tenth of `dailyBudget`. */
    revertBudget: amountField("What one app's reverted calls may cost in a day").optional(),
    /** Without it, `verifier/record` is paid for under any key. */
    recordKeys: z.array(bytes32("A key's id")).max(1000).optional(),
    confirmations: z
      .union([integer(1, 100_000), choice(["finalized"])], 'expected a number of blocks, or "finalized"')
      .default("finalized"),
    maxInFlight: integer(1, 200).default(16),
    maxGas: integer(21_000, 16_777_216).default(1_500_000),
    /** Records of one key in one transaction. With 1, each goes alone. */
    maxBatch: integer(1, MAX_BATCH).default(16),
    batchSeconds: seconds(1, 0),
    maxQueued: integer(1, 1_000_000).default(10_000),
    pollSeconds: seconds(1, 0.01),
    resendSeconds: seconds(3),
    replaceSeconds: seconds(36),
    leaseSeconds: seconds(15, 1),
  });
}

export type SenderConfig = z.output<ReturnType<typeof senderSchema>>;

export function networkSchema(folder: string, environment: Environment) {
  const url = secretField(environment).pipe(httpUrl);
  const deployment = parsedBy((path) => {
    const file = resolve(folder, path as string);
    const manifest = readJsonFile(file, readManifest);
    return { manifest, ...circuitFolders(manifest, dirname(file)) };
  }, {});
  return z
    .strictObject({
      manifest: z.string().pipe(deployment as z.ZodType<z.output<typeof deployment>, string>),
      rpcUrl: url,
      fallbackRpcUrls: z.array(url).max(10).optional(),
      publicRpcUrl: url.optional(),
      explorerUrl: url.optional(),
      stallSeconds: seconds(600, 0.1, 31_536_000),
      faucet: z
        .strictObject({
          secretKey: keySetting(folder, environment),
          amount: amountField("Of the native coin"),
          /** One that the faucet's key may mint. */
          testToken: z.strictObject({ address: z.string(), amount: amountField("Of the token") }).optional(),
          perHour: integer(1).default(5),
        })
        .optional(),
      sender: senderSchema(folder, environment).optional(),
    })
    .transform(({ manifest, ...rest }) => ({
      ...rest,
      ...(manifest as { manifest: Manifest } & Partial<CircuitFolders>),
    }))
    .superRefine(({ manifest: { apps = {} }, sender }, context) => {
      for (const name of Object.keys(sender?.appBudgets ?? {}).filter((it) => !Object.hasOwn(apps, it)))
        context.addIssue({
          code: "custom",
          path: ["sender", "appBudgets", name],
          message: "the manifest has no such app",
        });
    });
}

export type NetworkConfig = z.output<ReturnType<typeof networkSchema>>;

type CircuitFolders = Record<"circuits" | "earlierCircuits", string[]>;

export function circuitFolders({ circuits, earlierCircuits = [] }: Manifest, manifestFolder: string): CircuitFolders {
  const folderOf = ({ folder }: KeptKey): string => resolve(manifestFolder, folder);
  return { circuits: Object.values(circuits).map(folderOf), earlierCircuits: earlierCircuits.map(folderOf) };
}
