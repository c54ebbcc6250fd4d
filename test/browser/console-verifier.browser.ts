import { readFileSync } from "node:fs";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { ESTIMATES } from "../../web/verifier/estimate.ts";
import { backstage, useVisits } from "./visit.ts";

const file = (name) => packagePath("test/programs/only-verify", name);

describe("the console's verifier", () => {
  const open = useVisits();

  it("gives the verdict, the costs and the verifiers, and records the proof", async () => {
    const on = await backstage("solana-local");
    const visit = await open(on, "verifier", await on.actor());
    const { page } = visit;
    const drop = (label, files) => page.getByLabel(label, { exact: true }).setInputFiles(files);
    const written = (name, text) => ({ name, mimeType: "application/json", buffer: Buffer.from(text) });

    await drop("Verification key", written("<b>key</b>.json", "<b>not a key</b>"));
    await visit.button("Check").click();
    await visit.alert("invalid_key");
    expect(await page.locator("b").count()).to.equal(0);

    await drop("Verification key", file("verification_key.json"));
    await drop("Proof", file("proof.json"));
    await drop("Public inputs", written("public.json", '["12345"]'));
    await visit.button("Check").click();
    await visit.sees("The proof is not valid");

    await drop("Public inputs", file("public.json"));
    await visit.card("Verdict").waitFor({ state: "detached" });
    await visit.button("Check").click();
    await visit.sees("The proof is valid");
    expect(await visit.card("Cost to verify").innerText()).to.match(/EVM, estimated\s+[\d,]+ gas\s+Solana, estimated/);

    const download = page.waitForEvent("download");
    await visit.button("Download groth16_verifier.rs").click();
    expect(readFileSync(await (await download).path(), "utf8")).to.equal(
      readFileSync(file("src/groth16_verifier.rs"), "utf8"),
    );

    await visit.connect();
    await visit.approve("Record on solana-local");
    await visit.sees("Verify and record the statement");
    await visit.button("Approve").click();
    await visit.sees("Recorded on solana-local, measured");
    await visit.fitsAPhone("verifier");
  });

  it("starts its estimates within 0.1% of the benchmarks' figures", () => {
    const { figures } = JSON.parse(readFileSync(packagePath("docs/benchmarks.json"), "utf8"));
    for (const { chain, withOne } of ESTIMATES)
      expect(withOne).to.be.closeTo(figures[`verify.${chain.toLowerCase()}`].value, withOne / 1000);
  });
});
