// Installs and builds what is missing. Plain JavaScript with no imports from packages: on a fresh clone it runs
// on the machine's own Node, before anything is installed. Its output goes to standard error.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(`proofrail: ${message}`);
  process.exit(1);
}

/** @param {string} command @param {string[]} args @param {boolean} isQuiet Shows the output only of a failure. */
function run(command, args, isQuiet = false) {
  const to = isQuiet ? "pipe" : 2;
  const { status, error, output } = spawnSync(command, args, { cwd: root, stdio: ["ignore", to, to] });
  if (status === 0) return;
  if (isQuiet) console.error(output?.join("") ?? "");
  fail(error?.message ?? "that step failed; its output is above");
}

/**
 * Runs a step unless its stamp shows that it last ran on these same files.
 * @param {string} label @param {string} stamp @param {string[]} files @param {() => void} action
 */
function step(label, stamp, files, action) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(root, file)));
  const digest = hash.digest("hex");
  if (existsSync(join(root, stamp)) && readFileSync(join(root, stamp), "utf8") === digest) return;
  console.error(`${label} ...`);
  action();
  writeFileSync(join(root, stamp), digest);
}

/** @param {string} folder @param {RegExp} kind @returns {string[]} */
function sourcesIn(folder, kind) {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => kind.test(name))
    .map((name) => join(folder, name))
    .sort();
}

// The `npm ci` below runs the `prepare` script, which is this file again.
if (process.env.PROOFRAIL_BOOTSTRAP === root) process.exit();
process.env.PROOFRAIL_BOOTSTRAP = root;

const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) fail(`Node 20.19 or later is needed; this is ${process.version}`);

step("Installing packages (a minute or two)", "node_modules/.proofrail-stamp", ["package-lock.json"], () => {
  const npm = process.env.npm_execpath ?? fail("run this through npm, as in `npm start`");
  const pinned = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).devDependencies.node;
  // An outer `--dry-run` would be inherited, and the step then stamped with nothing installed.
  const install = [
    npm,
    "ci",
    "--dry-run=false",
    "--include=dev",
    "--include=optional",
    "--no-audit",
    "--no-fund",
    "--loglevel=error",
  ];
  // Under an older Node, npm leaves out Hardhat's native part without a word.
  const underPinned = [
    npm,
    "exec",
    "--yes",
    `--package=node@${pinned}`,
    "--prefix",
    tmpdir(),
    "--",
    "node",
    ...install,
  ];
  run(process.execPath, major >= 24 ? install : underPinned);
});

const node = join(root, "node_modules/node/bin/node");

/** Beside the other steps, which use one core. Nothing depends on it: WebAssembly proves where it is missing. */
function buildProver() {
  if ((process.env.PROOFRAIL_PROVER || "native") !== "native" || spawnSync("cargo", ["--version"]).status !== 0) return;
  const args = ["cli/main.ts", "build-prover", "--if-missing"];
  spawn(node, args, { cwd: root, stdio: ["ignore", "ignore", 2] }).on("exit", (status) => {
    if (status !== 0) console.error("The native prover did not build, so the tests prove with WebAssembly.");
  });
}

if (process.argv.includes("--prover")) buildProver();

const sources = ["contracts", "examples", "test/contracts"].flatMap((folder) => sourcesIn(folder, /\.sol$/));
step(
  "Compiling contracts",
  "artifacts/.proofrail-stamp",
  [
    "package-lock.json",
    "hardhat.config.ts",
    "scripts/bootstrap.js",
    ...sources,
    ...sourcesIn("scripts/modules", /\.ts$/),
  ],
  () => {
    // Quietly, since the compiler has a page of warnings about OpenZeppelin's sources. With no flag, since only a
    // whole build deletes what earlier ones left, which the package would ship.
    run(node, [join(root, "node_modules/.bin/hardhat"), "build"], true);
    run(node, ["scripts/export-abis.ts"]);
  },
);

// After the contracts, whose ABIs are in the bundle.
const bundled = ["web", "sdk"].flatMap((folder) => sourcesIn(folder, /\.(tsx?|json|css|html|svg)$/));
step(
  "Bundling the console",
  "artifacts/console/.proofrail-stamp",
  ["package-lock.json", "tsconfig.json", "scripts/bundle-console.ts", ...bundled],
  () => run(node, ["scripts/bundle-console.ts"]),
);

if (process.argv.includes("--package")) {
  const compiled = ["sdk", "host", "toolchain", "relayer", "scripts", "cli", "examples", "types"].flatMap((it) =>
    sourcesIn(it, /\.(ts|js|json)$/),
  );
  const settings = ["package-lock.json", "tsconfig.json", "tsconfig.package.json"];
  step("Compiling the package", "dist/.proofrail-stamp", [...settings, ...compiled], () => {
    rmSync(join(root, "dist"), { recursive: true, force: true });
    run(node, [join(root, "node_modules/.bin/tsc"), "--project", "tsconfig.package.json"]);
    run(node, ["scripts/inline-pg-boss.ts"]);
  });
}
