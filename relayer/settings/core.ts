import { availableParallelism } from "node:os";
import { join, resolve, sep } from "node:path";
import { z } from "zod";
import {
  choice,
  type Environment,
  httpUrl,
  integer,
  numeric,
  seconds,
  secretField,
} from "../../host/setting-fields.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { parsedBy } from "../../sdk/parsing/schema.ts";
import { LONGEST_PROOF_SECONDS } from "../prover/timeout.ts";
import { networkSchema } from "./network.ts";
import { readOrigin } from "./origin.ts";
import { ROLES } from "./roles.ts";

function readPort(value: unknown): number {
  if (/^(\d{1,5}|0x[\da-f]{1,4})$/i.test(`${value}`.trim()) && Number(value) <= 65_535) return Number(value);
  throw failure("invalid_config", `expected a port from 0 to 65535, got ${quote(value)}`);
}

/** The error does not quote the value, which may hold a password. */
function readDatabaseUrl(value: unknown): string {
  if (typeof value === "string" && /^postgres(ql)?:\/\//.test(value) && URL.canParse(value)) return value;
  throw failure("invalid_config", "expected postgres://USER:PASSWORD@HOST/NAME, with special characters escaped");
}

/** Those that an environment variable can also give. */
export const overridable = {
  host: z.string().min(1).default("127.0.0.1"),
  port: parsedBy(readPort, {}).default(3000),
  logLevel: choice(["debug", "info", "warn", "error", "silent"]).default("info"),
  databaseUrl: parsedBy<string, string>(readDatabaseUrl, {}),
  secret: z.string().min(32, "expected at least 32 characters, drawn at random"),
};

export interface SettingsSource {
  /** That of the file, from which paths are read. */
  folder: string;
  environment: Environment;
}

/** The settings that belong to no module. @param scopeNames Every scope, the modules' too. */
export function coreSettings({ folder, environment }: SettingsSource, scopeNames: readonly string[]) {
  const secret = secretField(environment);
  const scopes = z.array(choice(scopeNames));
  return {
    formatVersion: numeric(z.literal(1, "this version reads format 1")).default(1),
    ...overridable,
    databaseUrl: secret.pipe(overridable.databaseUrl).optional(),
    secret: secret.pipe(overridable.secret).optional(),
    /** Where callers reach it, if that is not where it listens. */
    publicUrl: httpUrl.optional(),
    roles: z
      .array(choice(ROLES))
      .min(1)
      .default([...ROLES]),
    drainSeconds: seconds(25, 0),
    // Where these two are not set, `dev` is more open than `serve`.
    access: z
      .strictObject({
        anonymous: scopes.optional(),
        origins: z.array(parsedBy(readOrigin, {})).optional(),
        wallets: scopes.default(["relay"]),
        signInHours: integer(1, 8760).default(24),
      })
      .prefault({}),
    jobs: z
      .strictObject({
        maxWaitHours: integer(1, 240).default(24),
        keepDays: integer(1, 3650).default(7),
      })
      .prefault({}),
    prover: z
      .strictObject({
        circuits: z.array(z.string().transform((path) => resolve(folder, path))).default([]),
        processes: integer(1, 64).default(1),
        timeoutSeconds: seconds(120, 0.001, LONGEST_PROOF_SECONDS).unwrap().optional(),
        maxQueued: integer(1, 1_000_000).default(100),
      })
      .prefault({}),
    workers: z
      .strictObject({
        processes: integer(1, 64).default(Math.min(Math.max(availableParallelism(), 2), 4)),
        niceness: integer(0, 19).default(10),
        maxQueued: integer(1, 10_000).default(512),
        maxPerCaller: integer(1, 10_000).default(128),
        timeoutSeconds: seconds(120, 0.001, 7200),
      })
      .prefault({}),
    webhooks: z
      .strictObject({
        allow: z.array(httpUrl).default([]),
        timeoutSeconds: seconds(15, 0.05, 60),
        retrySeconds: seconds(5),
      })
      .prefault({}),
    /** By name: a folder, which is served at /apps/NAME/. */
    pages: z
      .record(
        z.string().regex(/^[\w-]+$/),
        z
          .string()
          .min(1)
          .transform((path) => resolve(folder, path))
          .refine(
            (page) => !join(resolve(folder), sep).startsWith(join(page, sep)),
            "holds these settings, and all of it would be public; give the page a folder of its own",
          ),
        { error: ({ code }) => (code === "invalid_key" ? "a name has only letters, digits, - and _" : undefined) },
      )
      .default({}),
    /** Hosts that the console and those pages may call, beside the relayer, the public nodes and the attestors. */
    console: z.strictObject({ connect: z.array(httpUrl).max(100).default([]) }).prefault({}),
    indexer: z.strictObject({ pollMs: integer(10, 600_000).optional() }).prefault({}),
    feed: z
      .strictObject({
        maxConnections: integer(0).default(1000),
        maxConnectionsPerIp: integer(1).default(20),
        stallSeconds: seconds(10, 0.1, 3600),
        heartbeatSeconds: seconds(30, 0.1, 3600),
        keepMessages: integer(1000).default(1_000_000),
      })
      .prefault({}),
    /** How many proxies stand in front, and so how far back in X-Forwarded-For the caller is. */
    proxies: integer(0, 10).default(0),
    limits: z
      .strictObject({
        bodyBytes: integer(1024, 2 ** 24).default(2 ** 18),
        getsPerMinute: integer(1).default(6000),
        postsPerMinute: integer(1).default(600),
      })
      .prefault({}),
    networks: z.array(networkSchema(folder, environment)).default([]),
  };
}

export type SettingsOf<Shape extends (...given: never[]) => z.ZodRawShape> = z.output<z.ZodObject<ReturnType<Shape>>>;

/** Each module's settings.ts adds its own to this. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to from another file
export interface ModuleSettings {}

export type Config = SettingsOf<typeof coreSettings> & ModuleSettings;
