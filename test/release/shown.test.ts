import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { scratchDir } from "../support/cli.ts";
import { readManual, shownIn } from "./shown.ts";

const FILES = {
  "README.md": "Run `proofrail keys create`. The word inProse is no code. See [the shop](examples/shop/README.md).",
  "docs/sdk.md": "```js\nconst client = await Client.open();\nclient.send(Hidden_);\n```\n`proofrail/abi/MODULE.json`",
  "docs/development.md": "`forContributors`, and examples/unlisted",
  "examples/shop/README.md": "It calls `inExamplePage`.",
  "examples/shop/src/pay.ts": 'import { inExample, type Wallet } from "proofrail";\nclass Receipt {}',
  "examples/unlisted/main.ts": 'import { inUnlisted } from "proofrail";',
};

describe("the names that a release records", () => {
  let manual;
  before(() => {
    const root = scratchDir();
    for (const [path, text] of Object.entries(FILES)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    }
    manual = readManual(root);
  });
  const expectOnly = (shown, others) => expect(shownIn(manual, [...shown, ...others])).to.deep.equal(shown);

  it("include an export only if a user page's code, or an example that one points to, has it", () =>
    expectOnly(["Client", "inExample", "inExamplePage"], ["inProse", "forContributors", "inUnlisted", "Hidden"]));

  it("include a method only if it and its class are shown", () =>
    expectOnly(["Client.send", "static Client.open"], ["Client.close", "Hidden.send"]));

  it("include a type only if it is imported, and an import path only if it is shown", () =>
    expectOnly(["type Wallet", "import proofrail/abi/*.json"], ["type Receipt", "import proofrail/idl/*.json"]));

  it("include every flag of a command that is shown, and nothing of another", () =>
    expectOnly(
      ["proofrail keys create takes 0 arguments, and needs --name", "proofrail keys create --config"],
      ["proofrail keys dump takes 0 arguments, and needs no flag", "proofrail keys dump --config"],
    ));

  it("include every error code, action and read, shown or not", () =>
    expectOnly(["error too_large", "proofrail tx vault/lock --amount", "proofrail read vault/locks --owner"], []));
});
