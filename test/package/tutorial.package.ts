// Follows docs/tutorial.md. The only changes are free ports, and local nodes for the public ones.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "chai";
import { writeFileAtomically } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { launchChromium } from "../../scripts/bench/chromium.ts";
import { spawnAnvil } from "../../scripts/chains/evm/anvil.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { PRESETS } from "../../scripts/deploy/networks.ts";
import { installWallet } from "../browser/wallets.ts";
import { newDeployer } from "../deploy/deployer.ts";
import { scratchDir } from "../support/cli.ts";
import { atEnd } from "../support/hooks.ts";
import { installedFolder, shell, USER_ENV } from "./installed.ts";

const text = readFileSync(packagePath("docs/tutorial.md"), "utf8");
const blocks = (kind) => [...text.matchAll(RegExp(`^\`{3}${kind}\\n([^]*?)^\`{3}`, "gm"))].map(([, body]) => body);

const running = [];

/** Leaves a script running, and gives the URL that it prints. */
function serving(script, cwd, env) {
  const child = spawn("bash", ["-ec", script], { cwd, env: { ...process.env, ...USER_ENV, ...env }, detached: true });
  const ended = once(child, "close");
  running.push(() => child.exitCode === null && process.kill(-child.pid, "SIGINT") && ended);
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

/** Only what the tutorial's commands name, so that no compiler can be found. */
function barePath() {
  const folder = scratchDir();
  const found = execFileSync("bash", ["-c", "type -P node npm npx bash sh cp"], { env: USER_ENV, encoding: "utf8" });
  for (const path of found.trim().split("\n")) symlinkSync(path, join(folder, basename(path)));
  return folder;
}

describe("the tutorial", function () {
  this.timeout(900_000);
  const [_install, plan, deploy, serve, site, solanaPlan, solanaDeploy, ...unrun] = blocks("sh");
  const [[config], [html], [app, solanaApp]] = ["json", "html", "js"].map(blocks);
  let cwd, browser;
  before(async () => {
    expect(unrun).to.deep.equal([]);
    cwd = await installedFolder();
    browser = await launchChromium();
  });
  after(() => browser?.close());
  afterEach(() => Promise.all(running.splice(0).map((stop) => stop())));

  /** Starts the relayer and the page, presses the button, and gives what the page asked and then said. */
  async function deposit(files, env, giveWallet) {
    writeFileSync(join(cwd, "proofrail.config.json"), files.config);
    const relayer = await serving(serve, cwd, env);
    writeFileSync(join(cwd, "index.html"), files.html);
    writeFileSync(join(cwd, "app.js"), files.app.replace("http://127.0.0.1:3000", relayer));
    const url = await serving(site.replace(":8000", ":0"), cwd, env);

    const [page, asked] = [await browser.newPage(), []];
    page.on("dialog", (dialog) => asked.push(dialog.message()) && dialog.accept());
    await giveWallet(page);
    await page.goto(url);
    await page.getByRole("button").click();
    return [asked, await page.getByRole("status").filter({ hasText: /./ }).textContent({ timeout: 120_000 })];
  }

  it("goes from an empty folder to a deposit from a page on Sepolia", async () => {
    const anvil = await spawnAnvil(0, [], Number(PRESETS.sepolia.chainId));
    atEnd(anvil.kill);
    const env = { PROOFRAIL_RPC_URL: `http://127.0.0.1:${anvil.port}`, PROOFRAIL_PORT: "0" };

    const [, deployer] = /(0x\w{40}) has 0\.0 ETH/.exec(await shell(plan, cwd, env));
    await anvil.call("anvil_setBalance", deployer, "0x16345785d8a0000");
    expect(await shell(deploy, cwd, env)).to.match(/^ok +vault$/m);

    const outcome = await deposit({ config, html, app }, env, async (page) => {
      // Anvil signs for its own accounts, so it is an EIP-1193 wallet.
      await page.exposeFunction("wallet", ({ method, params = [] }) => anvil.call(method, ...params));
      await page.addInitScript("window.ethereum = { request: (call) => window.wallet(call) }");
    });
    expect(outcome).to.deep.equal([["Deposit 0.001 ETH into your vault"], "Your vault holds 0.001 ETH"]);
  });

  it("does so on Solana's devnet with 4 SOL, no Rust and an empty cache", async () => {
    const [dataDir, cache, devnet] = [scratchDir(), scratchDir(), PRESETS["solana-devnet"]];
    const header = { format: "proofrail-solana-journal", version: 1, genesisHash: devnet.chainId };
    writeFileAtomically(join(dataDir, "solana/journal"), `${JSON.stringify(header)}\n`);
    const chains = await startLocalChains({ dataDir, evmPort: 0, solanaPort: 0, slotMs: 100, programs: [] });
    atEnd(chains.stop);
    const rpcUrl = chains.solanaUrl;
    const env = { PROOFRAIL_RPC_URL: rpcUrl, PROOFRAIL_PORT: "0", PROOFRAIL_CACHE_DIR: cache, PATH: barePath() };
    const user = await newDeployer("solana", rpcUrl);

    const [, deployer] = /(\w+) has 0\.0 SOL/.exec(await shell(solanaPlan, cwd, env));
    await user.fund(deployer, 4n * 10n ** 9n);
    const checked = await shell(solanaDeploy, cwd, env);
    for (const module of ["verifier", "vault"])
      expect(checked).to.match(
        RegExp(`^ok +${module}, built from this version's sources; ${deployer} can replace it$`, "m"),
      );
    // Debian's Rust is called by its path, and a build would have left its standard library here.
    expect(readdirSync(cache).filter((name) => /sysroot|target/.test(name))).to.deep.equal([]);

    const files = {
      config: config.replace("sepolia", "solana-devnet"),
      html: html.replace("ETH", "SOL"),
      app: solanaApp.replace(devnet.rpcUrl, rpcUrl),
    };
    const outcome = await deposit(files, env, (page) => installWallet(page, { family: "solana" }, user.secret));
    expect(outcome).to.deep.equal([["Deposit 0.001 SOL into your vault"], "Your vault holds 0.001 SOL"]);
  });
});
