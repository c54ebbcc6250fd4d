import { readFileSync, rmSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { Keypair } from "@solana/web3.js";
import bs58 from "bs58";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { modules } from "../../../sdk/modules/list.ts";
import { creationData } from "../../../toolchain/app/contracts.ts";
import { moveIds } from "../../../toolchain/app/idl.ts";
import { readApps } from "../../../toolchain/app/read.ts";
import {
  appFile,
  BALLOT,
  ballotFile,
  gateFile,
  jsonAt,
  rebuiltBallot,
  saved,
  taggedFile,
  testArtifact,
} from "../../support/apps.ts";
import { scratchDir } from "../../support/cli.ts";
import { refused } from "../../support/refusal.ts";

const ADDRESS = `0x${"22".repeat(20)}`;
const read = async (path) => (await readApps([path]))[0];
const nested = (depth) =>
  depth === 0 ? { name: "a", type: "bool" } : { name: "a", type: "tuple", components: [nested(depth - 1)] };
const of = (name) => testArtifact("Tagged", name);

/** With no circuit, so that nothing is compiled. */
function plainBallot(edit) {
  return ballotFile((app) => {
    const keyId = `0x${"33".repeat(32)}`;
    app.circuits = undefined;
    app.evm.args[1] = keyId;
    app.solana.accounts.storedKey = "$deployer";
    app.solana.initialize[0].args.keyId = keyId;
    edit(app);
  });
}

describe("an app file", () => {
  const KNOWN = new Map(
    ["$deployer", "$contract.Source", "$contract.Doubling", "$contract.Quadrupling"].map((name, i) => [
      name,
      `0x${`${i + 1}`.repeat(40)}`,
    ]),
  );
  const creations = async (path) => (await read(path)).evm.parts.map((part) => creationData(part, KNOWN));

  it("puts each contract after those that it links or names", async () => {
    const { evm } = await read(dirname(taggedFile()));
    expect(evm.parts.map(({ name }) => name)).to.deep.equal(["Doubling", "Quadrupling", "Source", undefined]);
    expect(evm.needs).to.deep.equal([]);
  });

  const FORMS = {
    "Hardhat 2's": ({ abi, bytecode, linkReferences }) => ({
      _format: "hh-sol-artifact-1",
      abi,
      bytecode,
      linkReferences,
    }),
    "Foundry's": ({ abi, bytecode, linkReferences }) => ({
      abi,
      bytecode: { object: bytecode, linkReferences },
      ast: nested(50),
    }),
    "solc's": ({ abi, bytecode, linkReferences }) => ({
      abi,
      evm: { bytecode: { object: bytecode.slice(2), linkReferences } },
    }),
    "one with no linkReferences": ({ linkReferences: _, ...rest }) => rest,
  };
  for (const [form, convert] of Object.entries(FORMS))
    it(`deploys the same from ${form} as from Hardhat 3's artifact`, async () => {
      const as = (name) => saved(`${name}.json`, convert(jsonAt(of(name))));
      const file = taggedFile(({ evm }) => {
        evm.artifact = as("Tagged");
        evm.libraries = { Doubling: as("Doubling"), Quadrupling: as("Quadrupling") };
      });
      expect(await creations(file)).to.deep.equal(await creations(taggedFile()));
    });

  it("is read as people save it: with comments, backslashes, a lone item for a list and a number for a decimal", async () => {
    const dir = scratchDir();
    const fields = jsonAt(plainBallot(() => {}));
    fields.evm.artifact = relative(dir, fields.evm.artifact).replaceAll("/", "\\");
    fields.solana.initialize = { ...fields.solana.initialize[1], instruction: "initialize_tally" };
    fields.sponsor.vote = { once: "nullifier", maxLamports: 9000 };
    const { solana } = await read(
      saved("app.json", `\uFEFF// Mine\r\n${JSON.stringify(fields).replace(/}$/, ",}")}`, dir),
    );
    expect(solana.initialize).to.have.length(1);
    expect(solana.description.sponsor).to.deep.equal({ vote: { once: ["nullifier"], maxLamports: "9000" } });
  });

  it("gives each chain only the sponsored actions and the trees that it has", async () => {
    const { evm, solana } = await read(
      plainBallot((app) => {
        app.evm = jsonAt(taggedFile()).evm;
        app.sponsor.bump = {};
        app.trees.totals = { kind: "lean-imt", events: [{ event: "Bumped", leaf: "total" }] };
      }),
    );
    const namesIn = ({ description }) => [description.sponsor, description.trees].flatMap(Object.keys);
    expect([namesIn(evm), namesIn(solana)]).to.deep.equal([
      ["bump", "totals"],
      ["vote", "voters"],
    ]);
  });

  it("needs the modules that it names, and those whose ids its program holds", async () => {
    const { evm, solana } = await read(plainBallot(() => {}));
    expect([evm.needs, solana.needs]).to.deep.equal([["verifier"], []]);
    expect((await read(gateFile())).solana.needs).to.have.members(["verifier", "vault"]);
  });

  it("may name an app that is given before it or is deployed, and no two apps have one name", async () => {
    const second = taggedFile((app) => {
      app.name = "second";
      app.evm.args[1].owner = "$tagged";
    });
    const first = taggedFile();
    expect((await readApps([first, dirname(first), second])).map(({ evm }) => evm.needs)).to.deep.equal([
      [],
      ["tagged"],
    ]);
    expect(await readApps([second], { deployed: { evm: ["tagged"] } })).to.have.length(1);
    await refused(readApps([second, first]), "invalid_config", /evm\.args\.1\.owner: unknown placeholder "\$tagged"/);
    await refused(readApps([first, taggedFile()]), "invalid_config", /name: \S+ is named "tagged" too/);
  });

  it("moves an id wherever an IDL has it", () => {
    const [from, to] = [modules.verifier.idl.address, `${Keypair.generate().publicKey}`];
    const idlWith = (id, more) => ({
      instructions: [{ accounts: [{ address: id }, { pda: { program: { value: [...bs58.decode(id)] } }, ...more }] }],
      constants: [{ value: id }],
    });
    expect(moveIds(idlWith(from, { address: "derived" }), new Map([[from, to]]))).to.deep.equal(idlWith(to));
  });

  const set = (path, value) => (app) => {
    const keys = path.split(".");
    keys.slice(0, -1).reduce((it, key) => it[key], app)[keys.at(-1)] = typeof value === "function" ? value() : value;
  };
  const anchorBuilt = (edit) => (app) => {
    Object.assign(app.solana, rebuiltBallot({ keypair: Keypair.generate() }));
    edit(app.solana, dirname(app.solana.program));
  };
  const IDL = join(BALLOT, "out/ballot.idl.json");
  const withIdl = (edit) => (app) => {
    Object.assign(app.solana, rebuiltBallot());
    app.solana.idl = saved("idl.json", edit(jsonAt(IDL)));
  };

  const ON_EVM = [
    [set("sponser", {}), /json: unknown field "sponser"; the fields are .*sponsor/],
    [set("evm.contracts.Source.arg", []), /evm\.contracts\.Source: unknown field "arg"/],
    [set("formatVersion", 2), /has format 2, and this version reads 1/, "unsupported_version"],
    [set("name", "vault"), /name: "vault" is taken/],
    [set("name", "../x"), /name: must be/],
    [set("evm", undefined), /needs evm, solana or both/],
    [set("page", "nowhere"), /page: \S+nowhere: no such folder/],
    [set("evm.artifact", "out/A.json"), /evm\.artifact: \S+A\.json: no such file/, "unreadable_file"],
    [set("evm.artifact", packagePath("test/contracts/Tagged.sol")), /evm\.artifact: \S+: is a contract's source/],
    [set("evm.artifact", () => saved("abi.json", jsonAt(of("Tagged")).abi)), /is an ABI with no bytecode/],
    [set("evm.artifact", of("ISource")), /evm\.artifact: \S+: has no bytecode, so it is an interface/],
    [set("evm.artifact", IDL), /evm\.artifact: \S+: is a Solana program's IDL/],
    [
      set("evm", () => ({
        address: ADDRESS,
        artifact: saved("abi.json", [{ type: "event", name: "A", inputs: [nested(13)] }]),
      })),
      /the ABI, the IDL or solana\.initialize: JSON nested deeper/,
      "invalid_json",
    ],
    [set("evm.libraries", undefined), /evm\.artifact: \S+: must be linked with \S+Tagged\.sol:Quadrupling/],
    [set("evm.libraries.Doubling", undefined), /evm\.libraries\.Quadrupling: \S+: must be linked with \S+:Doubling/],
    [set("evm.libraries.Doubling", "0x12"), /evm\.libraries\.Doubling: expected an EVM address/, "invalid_address"],
    [set("evm.libraries.Spare", ADDRESS), /evm\.libraries\.Spare: no artifact here links/],
    [set("evm.args", [ADDRESS]), /evm\.args: expected 2 \(address source, .*got 1/, "invalid_request"],
    [set("evm.args.0", "7"), /evm\.args: source: expected an EVM address/, "invalid_address"],
    [set("evm.args.0", "$verfier"), /evm\.args\.0: unknown placeholder "\$verfier"; there are \$verifier/],
    [set("evm.args.0", "$clusterTag"), /evm\.args\.0: unknown placeholder/],
    [set("evm.contracts.Source.args", ["$contract.Source"]), /no order can deploy Source, which needs Source/],
    [set("evm.startBlock", 5), /evm\.startBlock: is only for a contract that is named by its address/],
    [set("sponsor", { bum: {} }), /sponsor: "bum" is not an action; the actions are bump/],
    [set("sponsor", { bump: { one: [] } }), /sponsor\.bump: unknown field "one"/],
    [
      set("trees", { t: { kind: "lean-imt", events: [{ event: "Bump", leaf: "total" }] } }),
      /trees\.t\.events\.0\.event/,
    ],
    [set("circuits", { vote: "keys/vote" }), /circuits\.vote: \S+: no such file or folder/, "unreadable_file"],
    [set("circuits", () => ({ vote: saved("a.zkey", "") })), /circuits\.vote: .*proofrail import makes such a folder/],
    [set("circuits", { "a/b": "keys" }), /circuits: "a\/b" must be/],
  ];
  const ON_SOLANA = [
    [
      withIdl(({ instructions }) => ({ version: "0.1.0", name: "ballot", instructions })),
      /solana\.idl: .*before 0\.30/,
    ],
    [withIdl((idl) => ({ ...idl, address: `${Keypair.generate().publicKey}` })), /not built with the IDL's address/],
    [set("solana.program", IDL), /solana\.program: \S+: is not a compiled Solana program/],
    [set("solana.program", undefined), /solana: needs a program to deploy, or the address/],
    [
      (app) => {
        app.solana.program = rebuiltBallot({ isEdited: true }).program;
        saved("ballot.so", readFileSync(join(BALLOT, "out/ballot.so")), dirname(app.solana.program));
      },
      /solana\.program: \S+ballot\.ids\.json: is from another build/,
    ],
    [
      anchorBuilt((_, dir) => saved("ballot-keypair.json", [...Keypair.generate().secretKey], dir)),
      /solana\.keypair: \S+: is the keypair of \w+, and the IDL's address is/,
    ],
    [
      anchorBuilt((solana, dir) => {
        rmSync(join(dir, "ballot-keypair.json"));
        solana.idl = IDL;
      }),
      /solana\.program: \S+: was not built with the IDL's address/,
    ],
    [set("solana.accounts.storedKey", "$keyAccount.vote"), /solana\.accounts\.storedKey: unknown placeholder/],
    [set("solana.accounts.stored", "$deployer"), /solana: accounts: there is no account "stored"/],
    [set("solana.accounts", undefined), /solana\.initialize\.0: accounts\.storedKey: is required/, "invalid_request"],
    [set("solana.initialize.1.instruction", "tally"), /solana\.initialize\.1: instruction: the IDL has no "tally"/],
    [
      set("solana.initialize.0.args.choices", undefined),
      /solana\.initialize\.0: choices: is required/,
      "invalid_request",
    ],
    [set("solana.initialize.0.args.choices", 256), /solana\.initialize\.0: choices: .*256/, "invalid_number"],
  ];
  for (const [fileWith, mistakes] of [
    [taggedFile, ON_EVM],
    [plainBallot, ON_SOLANA],
  ])
    for (const [edit, message, code = "invalid_config"] of mistakes)
      it(`is refused with ${message.source}`, async () => {
        const path = fileWith(edit);
        expect((await refused(read(path), code, message)).message).to.match(new RegExp(`^${path}: [^\n]+$`));
      });

  it("needs only an ABI beside an address", async () => {
    const { abi } = jsonAt(of("Tagged"));
    const { evm } = await read(
      appFile({ name: "tagged", evm: { address: ADDRESS, artifact: saved("abi.json", abi) } }),
    );
    expect(evm).to.deep.include({ parts: [], description: { abi } });
  });
});
