import { dirname, resolve } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../host/files.ts";
import { type Environment, httpUrl, seconds, secretField } from "../host/setting-fields.ts";
import { failure, quote, within } from "../sdk/errors.ts";
import { parsedBy, parseFields } from "../sdk/parsing/schema.ts";
import { validatorAddress } from "../sdk/state-root/messages.ts";
import { readOrigin } from "./access/origins.ts";
import { SCOPES } from "./access/scopes.ts";
import { credentialsSchema } from "./settings/credentials.ts";
import { networkSchema } from "./settings/network.ts";
import { respell } from "./settings/respell.ts";
import { ROLES } from "./settings/roles.ts";

/** Each overrides one setting of the file. */
const OVERRIDES = {
  host: "PROOFRAIL_HOST",
  port: "PROOFRAIL_PORT",
  logLevel: "PROOFRAIL_LOG_LEVEL",
  databaseUrl: "DATABASE_URL",
  secret: "PROOFRAIL_SECRET",
} as const;

export function readPort(value: unknown): number {
  if (/^(\d{1,5}|0x[\da-f]{1,4})$/i.test(`${value}`.trim()) && Number(value) <= 65_535) return Number(value);
  throw failure("invalid_config", `expected a port from 0 to 65535, got ${quote(value)}`);
}

/** The error does not quote the value, which may hold a password. */
function readDatabaseUrl(value: unknown): string {
  if (typeof value === "string" && /^postgres(ql)?:\/\//.test(value) && URL.canParse(value)) return value;
  throw failure("invalid_config", "expected postgres://USER:PASSWORD@HOST/NAME, with special characters escaped");
}

function readValidatorKey(value: unknown): string {
  validatorAddress(value as string);
  return value as string;
}

const settings = {
  host: z.string().min(1).default("127.0.0.1"),
  port: parsedBy(readPort, {}).default(3000),
  logLevel: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
  databaseUrl: parsedBy<string, string>(readDatabaseUrl, {}),
  secret: z.string().min(32, "expected at least 32 characters, drawn at random"),
};

function configSchema(folder: string, environment: Environment) {
  const secret = secretField(environment);
  const scopes = z.array(z.enum(SCOPES));
  return z.strictObject({
    formatVersion: z.literal(1, "this version reads format 1").default(1),
    ...settings,
    databaseUrl: secret.pipe(settings.databaseUrl).optional(),
    secret: secret.pipe(settings.secret).optional(),
    /** Where callers reach it, if that is not where it listens. */
    publicUrl: httpUrl.optional(),
    roles: z
      .array(z.enum(ROLES))
      .min(1)
      .default([...ROLES]),
    drainSeconds: seconds(25, 0),
    // Where these two are not set, `dev` is more open than `serve`.
    access: z
      .strictObject({
        anonymous: scopes.optional(),
        origins: z.array(parsedBy(readOrigin, {})).optional(),
        wallets: scopes.default(["relay"]),
        signInHours: z.int().min(1).max(8760).default(24),
      })
      .prefault({}),
    jobs: z
      .strictObject({
        maxWaitHours: z.int().min(1).max(240).default(24),
        keepDays: z.int().min(1).max(3650).default(7),
      })
      .prefault({}),
    prover: z
      .strictObject({
        circuits: z.array(z.string().transform((path) => resolve(folder, path))).default([]),
        processes: z.int().min(1).max(64).default(1),
        timeoutSeconds: z.number().min(0.001).max(7200).default(120),
        maxQueued: z.int().min(1).max(1_000_000).default(100),
      })
      .prefault({}),
    webhooks: z
      .strictObject({
        allow: z.array(httpUrl).default([]),
        timeoutSeconds: z.number().min(0.05).max(60).default(15),
        retrySeconds: seconds(5),
      })
      .prefault({}),
    /** Shown to callers. The relayer never calls one. */
    attestors: z.array(httpUrl).max(100).default([]),
    /** Hosts that the console may call, beside the relayer, the public nodes and the attestors. */
    console: z.strictObject({ connect: z.array(httpUrl).max(100).default([]) }).prefault({}),
    credentials: credentialsSchema(folder).prefault({}),
    policies: z
      .strictObject({
        maxPerCaller: z.int().min(0).default(100),
        maxConstraints: z.int().min(1).max(250_000).default(50_000),
        compileSeconds: z.number().min(0.001).max(7200).default(600),
      })
      .prefault({}),
    validator: z
      .strictObject({
        key: secret.pipe(parsedBy<string, string>(readValidatorKey, {})).optional(),
        peers: z
          .array(z.strictObject({ url: httpUrl, apiKey: secret.optional() }))
          .max(20)
          .default([]),
        timeoutSeconds: z.number().min(0.05).max(120).default(10),
      })
      .prefault({}),
    sequencer: z
      .strictObject({
        sealSeconds: seconds(10, 0),
        maxPending: z.int().min(1).max(10_000).default(200),
        maxPendingPerAccount: z.int().min(1).max(10_000).default(16),
        leaseSeconds: seconds(15, 1),
      })
      .prefault({}),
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
    networks: z.array(networkSchema(folder, environment)).default([]),
  });
}

export type Config = z.output<ReturnType<typeof configSchema>>;

function parseSettings<T>(schema: z.ZodType<T>, json: unknown): T {
  return parseFields(schema, respell(schema, json), "invalid_config");
}

/** The file, if there is one, then the environment over it. Paths in the file are relative to it. */
export function loadConfig(path: string | undefined, environment: Environment = process.env): Config {
  const read = (json: unknown): Config => parseSettings(configSchema(dirname(path ?? "."), environment), json);
  const config = path === undefined ? read({}) : readJsonFile(path, read);
  for (const [setting, variable] of Object.entries(OVERRIDES)) {
    const value = environment[variable]?.trim();
    const schema: z.ZodType = settings[setting as keyof typeof OVERRIDES];
    if (value) Object.assign(config, { [setting]: within(variable, () => parseSettings(schema, value)) });
  }
  return config;
}
