// Installs and builds what is missing. Plain JavaScript with no imports from packages: on a fresh clone it runs
// on the machine's own Node, before anything is installed. Its output goes to standard error.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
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

/** @param {string} folder @returns {string[]} */
function soliditySources(folder) {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
  return names
    .filter((name) => name.endsWith(".sol"))
    .map((name) => join(folder, name))
    .sort();
}

const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) fail(`Node 20.19 or later is needed; this is ${process.version}`);

step("Installing packages (a minute or two)", "node_modules/.proofrail-stamp", ["package-lock.json"], () => {
  const npm = process.env.npm_execpath ?? fail("run this through npm, as in `npm start`");
  const pinned = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).devDependencies.node;
  const install = [npm, "ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"];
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

const sources = ["contracts", "examples", "test/contracts"].flatMap(soliditySources);
step(
  "Compiling contracts",
  "artifacts/.proofrail-stamp",
  ["package-lock.json", "hardhat.config.ts", ...sources],
  () => {
    const node = join(root, "node_modules/node/bin/node");
    // The compiler has a page of warnings about OpenZeppelin's sources.
    run(node, [join(root, "node_modules/.bin/hardhat"), "build", "--no-tests"], true);
    run(node, ["scripts/contracts/export-abis.ts"]);
  },
);
