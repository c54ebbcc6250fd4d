// A copy of the checkout in which each guard of the contracts and programs has a switch.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { findPrograms } from "../../toolchain/programs/crates.ts";
import { buildCrate } from "../../toolchain/programs/routes.ts";
import { IS_OFF, switchRust } from "./rust.ts";
import { SWITCHES, switchSolidity } from "./solidity.ts";
import { Source } from "./source.ts";

const TEST_TOKENS = /\/(TestToken|WrappedEther)\.sol$/;
/** These use none of the modules' crates. */
const UNGUARDED = /^test\/programs\/bin\/(?!.*reader|groth16_user)/;

function edited(path: string, text: string, guards: string[]): string {
  const source = new Source(path, text, guards);
  if (path.endsWith(".sol")) {
    if (path.startsWith("contracts/") && !TEST_TOKENS.test(path)) switchSolidity(source);
    return source.text.replace(/\bpure\b/g, "view");
  }
  if (/^programs\/[^/]+\/src\/.*\.rs$/.test(path)) {
    switchRust(source);
    return source.text + (path.endsWith("/lib.rs") ? IS_OFF : "");
  }
  if (path === "scripts/chains/solana/runtime.ts") return `import "../../../test/guards/solana-switch.ts";\n${text}`;
  // The switches would take a contract past the limit on code.
  return path === "hardhat.config.ts" ? text.replace("runs: 10_000", "runs: 1") : text;
}

/** Builds what has changed since the last time. Gives the guards' names, in the order of their numbers. */
export function makeCopy(root: string): string[] {
  const [guards, unbuilt] = [[], join(root, "unbuilt")];
  function write(path: string, content: Buffer): void {
    const target = join(root, path);
    if (existsSync(target) && (path.endsWith(".so") || readFileSync(target).equals(content))) return;
    mkdirSync(dirname(target), { recursive: true });
    if (path.endsWith(".rs")) writeFileSync(unbuilt, "");
    writeFileSync(target, content);
  }
  const listed = execFileSync("git", ["ls-files", "-co", "--exclude-standard"], {
    cwd: PACKAGE_ROOT,
    encoding: "utf8",
  });
  for (const path of listed.split("\n").filter((it) => it && existsSync(packagePath(it)))) {
    const content = readFileSync(packagePath(path));
    write(path, /\.(sol|rs|ts)$/.test(path) ? Buffer.from(edited(path, `${content}`, guards)) : content);
  }
  write("contracts/Switches.sol", Buffer.from(SWITCHES));
  for (const shared of ["node_modules", "prover/target"])
    if (existsSync(packagePath(shared)) && !existsSync(join(root, shared)))
      symlinkSync(packagePath(shared), join(root, shared));

  execFileSync(process.execPath, ["scripts/bootstrap.js"], { cwd: root, stdio: "inherit" });
  if (!existsSync(unbuilt)) return guards;
  for (const { name, manifest, binary } of findPrograms(root).filter((it) => !UNGUARDED.test(it.binary))) {
    console.error(`Building ${name} ...`);
    writeFileSync(join(root, binary), buildCrate(dirname(manifest), "llvm"));
  }
  rmSync(unbuilt);
  return guards;
}
