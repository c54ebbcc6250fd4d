// Follows docs/tutorial.md. The only changes are the two ports, for free ones.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { spawnAnvil } from "../../scripts/chains/evm/anvil.ts";
import { PRESETS } from "../../scripts/deploy/networks.ts";
import { launchChromium } from "../support/chromium.ts";
import { scratchDir } from "../support/cli.ts";
import { atEnd } from "../support/hooks.ts";
import { shell, tarball, USER_ENV } from "./installed.ts";

const text = readFileSync(packagePath("docs/tutorial.md"), "utf8");
const blocks = (kind) => [...text.matchAll(RegExp(`^\`{3}${kind}\\n([^]*?)^\`{3}`, "gm"))].map(([, body]) => body);

/** Leaves a script running, and gives the URL that it prints. */
function serving(script, cwd, env) {
  const child = spawn("bash", ["-ec", script], { cwd, env: { ...process.env, ...USER_ENV, ...env }, detached: true });
  const ended = once(child, "close");
  atEnd(() => child.exitCode === null && process.kill(-child.pid, "SIGINT") && ended);
  return new Promise((resolve, reject) => {
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (chunk) => {
        output += chunk;
        const [url] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output) ?? [];
        if (url) resolve(url);
      });
    ended.then(() => reject(new Error(output)));
  });
}

describe("the tutorial", function () {
  this.timeout(900_000);

  it("goes from an empty folder to a deposit from a page", async () => {
    const [install, plan, deploy, serve, site, ...unrun] = blocks("sh");
    expect(unrun).to.deep.equal([]);
    const anvil = await spawnAnvil(0, [], Number(PRESETS.sepolia.chainId));
    atEnd(anvil.kill);
    const [cwd, rpcUrl] = [scratchDir(), `http://127.0.0.1:${anvil.port}`];
    const env = { PROOFRAIL: await tarball(), PROOFRAIL_RPC_URL: rpcUrl, PROOFRAIL_PORT: "0" };

    await shell(install, cwd, env);
    const [, deployer] = /(0x\w{40}) has 0\.0 ETH/.exec(await shell(plan, cwd, env));
    await anvil.call("anvil_setBalance", deployer, "0x16345785d8a0000");
    expect(await shell(deploy, cwd, env)).to.match(/^ok +vault$/m);

    writeFileSync(join(cwd, "proofrail.config.json"), blocks("json")[0]);
    const relayer = await serving(serve, cwd, env);
    writeFileSync(join(cwd, "index.html"), blocks("html")[0]);
    writeFileSync(join(cwd, "app.js"), blocks("js")[0].replace("http://127.0.0.1:3000", relayer));
    const url = await serving(site.replace(":8000", ":0"), cwd, env);

    const browser = await launchChromium();
    atEnd(() => browser.close());
    const [page, asked] = [await browser.newPage(), []];
    page.on("dialog", (dialog) => asked.push(dialog.message()) && dialog.accept());
    // Anvil signs for its own accounts, so it is an EIP-1193 wallet.
    await page.exposeFunction("wallet", ({ method, params = [] }) => anvil.call(method, ...params));
    await page.addInitScript("window.ethereum = { request: (call) => window.wallet(call) }");
    await page.goto(url);
    await page.getByRole("button").click();
    const outcome = await page.getByRole("status").filter({ hasText: /./ }).textContent({ timeout: 120_000 });
    expect([outcome, asked]).to.deep.equal(["Your vault holds 0.001 ETH", ["Deposit 0.001 ETH into your vault"]]);
  });
});
