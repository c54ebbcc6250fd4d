import { createHash } from "node:crypto";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import express from "express";
import { writeFileAtomically, writeJsonFile } from "../../host/files.ts";
import { loadConfig } from "../../relayer/config.ts";
import { appPages } from "../../relayer/http/app-pages.ts";
import { scratchDir } from "../support/cli.ts";

const MAP = '\n{ "imports": { "proofrail": "/console/proofrail.js" } }\n';
const HTML = `<script type="importmap">${MAP}</script><script>alert(1)</script>`.replaceAll("\n", "\r\n");

describe("an app's page", () => {
  let project, server;
  function configWith(pages) {
    writeJsonFile(join(project, "proofrail.config.json"), { pages });
    return loadConfig(join(project, "proofrail.config.json"), {});
  }
  /** Not `fetch`, which would resolve the dots itself. */
  async function ask(path) {
    const [answer] = await once(get({ host: "127.0.0.1", port: server.address().port, path }), "response");
    return { status: answer.statusCode, headers: answer.headers, body: await text(answer) };
  }

  before(async () => {
    project = join(scratchDir(), ".under-a-dot");
    const files = { "web/index.html": HTML, "web/a b/index.html": "inner", "web/page.js": "code", "index.html": "" };
    for (const [path, content] of Object.entries(files)) writeFileAtomically(join(project, path), content);
    for (const path of ["key.json", "web-keys/key.json", "web/.env", "web/.git/config"])
      writeFileAtomically(join(project, path), "s3cret");
    symlinkSync(join(project, "key.json"), join(project, "web/link.json"));
    symlinkSync(join(project, "web-keys"), join(project, "web/linked"));
    server = express()
      .use(appPages(configWith({ ballot: "web" })))
      .listen(0, "127.0.0.1");
    await once(server, "listening");
  });
  after(() => server.close());

  it("is served under a policy that allows its import map, and no other inline script", async () => {
    const { body, headers } = await ask("/apps/ballot/");
    expect(body).to.equal(HTML);
    expect(headers["content-security-policy"].split("; ")).to.include.members([
      "default-src 'none'",
      `script-src 'self' 'wasm-unsafe-eval' 'sha256-${createHash("sha256").update(MAP).digest("base64")}'`,
    ]);
  });

  it("has its other files, and leads to the address with a slash", async () => {
    const script = await ask("/apps/ballot/page.js");
    expect([script.body, script.headers["content-type"]]).to.deep.equal(["code", "text/javascript; charset=utf-8"]);
    expect(script.headers["content-security-policy"]).to.include("default-src 'none'");
    expect((await ask("/apps/ballot/a%20b/")).body).to.equal("inner");
    expect((await ask("/apps/ballot?network=x")).headers.location).to.equal("/apps/ballot/?network=x");
  });

  it("gives nothing from outside its folder, and nothing hidden", async () => {
    const outside = ["../key.json", "..%2fkey.json", "%2e%2e/web-keys/key.json", "link.json", "linked/key.json"];
    for (const path of [...outside, ".env", ".git/config", "a%20b", "page.js%00", "none.js"])
      expect((await ask(`/apps/ballot/${path}`)).status, path).to.equal(404);
    for (const path of ["/apps/constructor/", "/apps/other"]) expect((await ask(path)).status, path).to.equal(404);
  });

  it("gives no key and no settings that were saved in its folder", async () => {
    const secrets = {
      ...Object.fromEntries(["deployer.key", "prod.env", "tls.pem", "data/secret", "page.js~"].map((it) => [it, "s"])),
      "id.json": `\uFEFF${JSON.stringify(Array(64).fill(7), null, 2)}\n`,
      "wallet.json": '{ "crypto": { "kdfparams": {} } }',
      "issuer.json": '{"credentialSecret":"1"}',
      "prod.json": '{ "networks": [{ "sender": { "feeKeys": ["0x1"] } }] }',
      "old/proofrail.config.json": "{}",
    };
    for (const [path, content] of Object.entries({ ...secrets, "abi.json": "[]" })) {
      writeFileAtomically(join(project, "web", path), content);
      expect((await ask(`/apps/ballot/${path}`)).status, path).to.equal(path in secrets ? 404 : 200);
    }
  });

  it("is refused if its folder is missing or is the project's, or if its name is no part of a path", () => {
    expect(() => appPages(configWith({ ballot: "wbe" }))).to.throw(/^pages.ballot: .*wbe is not a folder with an/);
    for (const ballot of [".", ".."])
      expect(() => configWith({ ballot })).to.throw(/pages.ballot: holds these settings/);
    writeJsonFile(join(project, "web/a b/proofrail.app.json"), {});
    expect(() => appPages(configWith({ ballot: "web/a b" }))).to.throw(/has proofrail.app.json, and all of it would/);
    expect(() => configWith({ "a/b": "web" })).to.throw(/pages.*a name has only letters/);
  });
});
