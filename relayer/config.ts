import { dirname, resolve } from "node:path";
import { z } from "zod";
import { failure, quote, within } from "../sdk/errors.ts";
import { readManifest } from "../sdk/manifest.ts";
import { parsedBy, parseFields } from "../sdk/schema.ts";
import { amountField } from "../sdk/tokens/amount.ts";
import { readJsonFile } from "./files.ts";

type Environment = Record<string, string | undefined>;

/** Each overrides one setting of the file. */
const OVERRIDES = {
  host: "PROOFRAIL_HOST",
  port: "PROOFRAIL_PORT",
  logLevel: "PROOFRAIL_LOG_LEVEL",
  databaseUrl: "DATABASE_URL",
} as const;

export function readPort(value: unknown): number {
  if (/^\d{1,5}$/.test(`${value}`) && Number(value) <= 65_535) return Number(value);
  throw failure("invalid_config", `expected a port from 0 to 65535, got ${quote(value)}`);
}

/** The error does not quote the value, which may hold a password. */
function readDatabaseUrl(value: unknown): string {
  if (typeof value === "string" && /^postgres(ql)?:\/\//.test(value) && URL.canParse(value)) return value;
  throw failure("invalid_config", "expected postgres://USER:PASSWORD@HOST/NAME, with special characters escaped");
}

const settings = {
  host: z.string().min(1).default("127.0.0.1"),
  port: parsedBy(readPort, {}).default(3000),
  logLevel: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
  databaseUrl: parsedBy<string, string>(readDatabaseUrl, {}),
};

function configSchema(folder: string, environment: Environment) {
  /** "env:NAME" stands for that variable, so that secrets stay out of the file. No error quotes the value. */
  const secret = parsedBy((value) => {
    if (typeof value !== "string") throw failure("invalid_config", "expected text");
    const found = value.startsWith("env:") ? environment[value.slice(4)] : value;
    if (!found) throw failure("invalid_config", `the environment variable ${quote(value.slice(4))} is not set`);
    return found.trim();
  }, {});
  const url = secret.pipe(z.url({ protocol: /^https?$/, error: "expected an http or https URL" }));
  const network = z.strictObject({
    manifest: z.string().pipe(parsedBy((path) => readJsonFile(resolve(folder, path as string), readManifest), {})),
    rpcUrl: url,
    publicRpcUrl: url.optional(),
    faucet: z
      .strictObject({
        secretKey: secret,
        amount: amountField("Of the native coin"),
        /** One that the faucet's key may mint. */
        testToken: z.strictObject({ address: z.string(), amount: amountField("Of the token") }).optional(),
        perHour: z.int().min(1).default(5),
      })
      .optional(),
  });
  return z.strictObject({
    formatVersion: z.literal(1, "this version reads format 1").default(1),
    ...settings,
    databaseUrl: secret.pipe(settings.databaseUrl).optional(),
    indexer: z.strictObject({ pollMs: z.int().min(10).max(600_000).optional() }).prefault({}),
    feed: z
      .strictObject({
        maxConnections: z.int().min(0).default(1000),
        maxConnectionsPerIp: z.int().min(1).default(20),
        stallSeconds: z.number().min(0.1).max(3600).default(10),
        heartbeatSeconds: z.number().min(0.1).max(3600).default(30),
        keepMessages: z.int().min(1000).default(1_000_000),
      })
      .prefault({}),
    reconciliation: z
      .strictObject({
        intervalSeconds: z.number().min(0.1).max(604_800).default(60),
        keepDays: z.int().min(1).max(36_500).default(30),
      })
      .prefault({}),
    /** How many proxies stand in front, and so how far back in X-Forwarded-For the caller is. */
    proxies: z.int().min(0).max(10).default(0),
    limits: z
      .strictObject({
        bodyBytes: z
          .int()
          .min(1024)
          .max(2 ** 24)
          .default(2 ** 18),
        getsPerMinute: z.int().min(1).default(6000),
        postsPerMinute: z.int().min(1).default(600),
      })
      .prefault({}),
    networks: z.array(network).default([]),
  });
}

export type Config = z.output<ReturnType<typeof configSchema>>;
export type NetworkConfig = Config["networks"][number];

/** The file, if there is one, then the environment over it. Paths in the file are relative to it. */
export function loadConfig(path: string | undefined, environment: Environment = process.env): Config {
  const read = (json: unknown): Config =>
    parseFields(configSchema(dirname(path ?? "."), environment), json, "invalid_config");
  const config = path === undefined ? read({}) : readJsonFile(path, read);
  for (const [setting, variable] of Object.entries(OVERRIDES)) {
    const value = environment[variable]?.trim();
    const schema: z.ZodType = settings[setting as keyof typeof OVERRIDES];
    if (value)
      Object.assign(config, { [setting]: within(variable, () => parseFields(schema, value, "invalid_config")) });
  }
  return config;
}
