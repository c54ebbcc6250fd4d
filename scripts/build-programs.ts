import { Command, Option } from "commander";
import { writeFileAtomically } from "../host/files.ts";
import { packagePath } from "../host/paths.ts";
import { failure, ProofrailError, quote, within } from "../sdk/errors.ts";
import { checkPrograms, findOrphans } from "../toolchain/programs/check.ts";
import { findPrograms, LOCAL_MANIFEST, type Program } from "../toolchain/programs/crates.ts";
import { buildIdl, idlDigest } from "../toolchain/programs/idl.ts";
import { findPlaces, isModule } from "../toolchain/programs/places.ts";
import { RECORD_PATH, readRecord, sha256, writeRecord } from "../toolchain/programs/record.ts";
import { preferredRoute, ROUTE_NAMES, ROUTES, type RouteName } from "../toolchain/programs/routes.ts";

const recordPath = packagePath(RECORD_PATH);

function select(all: Program[], names: string[]): Program[] {
  const known = all.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw failure("not_found", `No program is named ${quote(unknown)}. There are: ${known.join(", ")}`);
  }
  return names.length === 0 ? all : all.filter(({ name }) => names.includes(name));
}

function build(all: Program[], chosen: Program[], route: RouteName): void {
  const compilers = ROUTES[route].compilers();
  for (const program of chosen) {
    // Everything that can fail comes before the first write, so a binary and its IDL change together.
    // A module's own binary is always the local chain's, since a deployment writes its ids into that.
    const deployment = isModule(program) ? LOCAL_MANIFEST : process.env.PROOFRAIL_MANIFEST;
    const binary = within(program.name, () => ROUTES[route].build(program, { deployment }));
    const places = within(program.name, () => findPlaces(program, binary, ROUTES[route], false));
    const idl = program.idl && { path: program.idl, json: within(program.name, () => buildIdl(program, {})) };
    const record = readRecord(recordPath);
    for (const { path } of findOrphans(all, record)) delete record[path];

    writeFileAtomically(packagePath(program.binary), binary);
    if (idl) writeFileAtomically(packagePath(idl.path), idl.json);
    const made = { route, compilers, sha256: sha256(binary), idl: idl ? idlDigest(idl.json) : undefined, places };
    writeRecord(recordPath, { ...record, [program.binary]: made });
    console.log(`${program.binary}: ${binary.length} bytes${idl ? `, and ${idl.path}` : ""}`);
  }
}

function check(all: Program[], chosen: Program[]): void {
  const record = readRecord(recordPath);
  const count = { passed: 0, failed: 0 };
  for (const verdicts of [findOrphans(all, record), checkPrograms(chosen, record)]) {
    for (const { path, problem } of verdicts) {
      console.log(problem ? `FAIL ${path} ${problem}` : `ok   ${path}`);
      count[problem ? "failed" : "passed"]++;
    }
  }
  console.log(`${count.passed} passed, ${count.failed} failed`);
  if (count.failed > 0) process.exitCode = 1;
}

const command = new Command("npm run build:programs --")
  .description("Builds the Solana programs and their IDLs.")
  .argument("[name...]", "Cargo packages to build (default: every program)")
  .option("--check", "rebuild and compare with the committed files, changing none")
  .addOption(
    new Option("--route <route>", "the compiler (default: build-sbf if installed)")
      .choices(ROUTE_NAMES)
      .conflicts("check"),
  )
  .parse();

try {
  const options = command.opts<{ check?: boolean; route?: RouteName }>();
  const all = findPrograms();
  const chosen = select(all, command.args);
  if (options.check) check(all, chosen);
  else build(all, chosen, options.route ?? preferredRoute());
} catch (error) {
  if (!(error instanceof ProofrailError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
