import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "chai";
import { chromium } from "playwright-core";
import { sharedStack } from "../support/chains.ts";

const onPath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find(existsSync);
const QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

describe("the API's page", () => {
  let browser;
  before(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath, args: QUIET });
  });
  after(() => browser?.close());

  it("tries a request against the relayer, and loads nothing from elsewhere", async () => {
    const [{ url }, page, problems] = [await sharedStack(), await browser.newPage(), []];
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
    await page.goto(`${url}/docs`);
    await page.getByText("The key that a name points to").click();
    await page.getByPlaceholder("name").fill("threshold");
    await page.getByRole("button", { name: "Execute" }).click();
    expect(await page.locator(".live-responses-table .highlight-code").first().innerText()).to.include('"version": 1');
    expect(problems).to.deep.equal([]);
  });
});
