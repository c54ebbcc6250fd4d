import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";

const DEBIAN_FOLDER = "/usr/lib/postgresql";

export interface Postgres {
  version: string;
  /** Makes an empty database, which `stop` drops, and gives its URL. */
  create(): Promise<string>;
  stop(): Promise<void>;
}

/** The server at BENCH_DATABASE_URL, or else a throwaway one from Debian's binaries, or else none. */
export async function findPostgres(): Promise<Postgres | undefined> {
  const given = process.env.BENCH_DATABASE_URL;
  const server = given ? { url: given, stop() {} } : await startCluster();
  if (!server) return undefined;
  const admin = new pg.Client(server.url);
  await admin.connect().catch((error) => {
    server.stop();
    throw error;
  });
  const names: string[] = [];
  return {
    version: (await admin.query("SHOW server_version")).rows[0].server_version.split(" ")[0],
    async create() {
      const url = new URL(server.url);
      const name = `proofrail_bench_${randomBytes(6).toString("hex")}`;
      await admin.query(`CREATE DATABASE ${name}`);
      names.push(name);
      url.pathname = `/${name}`;
      return url.href;
    },
    async stop() {
      try {
        for (const name of names) await admin.query(`DROP DATABASE ${name} WITH (FORCE)`);
      } finally {
        await admin.end();
        server.stop();
      }
    },
  };
}

async function startCluster(): Promise<{ url: string; stop(): void } | undefined> {
  const bin = (existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_FOLDER, version, "bin"))
    .find((folder) => existsSync(join(folder, "initdb")));
  if (!bin) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "proofrail-postgres-"));
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string): number => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  if (user) chownSync(folder, user.uid, user.gid);
  const run = (tool: string, ...args: string[]): unknown =>
    execFileSync(join(bin, tool), ["-D", join(folder, "data"), ...args], { ...user, cwd: folder, stdio: "pipe" });
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const port = await freePort();
  try {
    run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync");
    run("pg_ctl", "-l", join(folder, "log"), "-o", `-h 127.0.0.1 -p ${port} -k ${folder}`, "--wait", "start");
  } catch (error) {
    remove();
    throw error;
  }
  // The server is no child of this process, so Ctrl-C would leave it running.
  const interrupt = (): void => {
    stop();
    process.exit(130);
  };
  const stop = (): void => {
    process.off("SIGINT", interrupt);
    run("pg_ctl", "--mode=immediate", "stop");
    remove();
  };
  process.once("SIGINT", interrupt);
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
