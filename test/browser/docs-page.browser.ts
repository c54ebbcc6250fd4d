import { expect } from "chai";
import { browserStack, sharedBrowser } from "./browser.ts";

describe("the API's page", () => {
  it("tries a request against the relayer, and loads nothing from elsewhere", async () => {
    const [{ url }, page, problems] = [await browserStack(), await (await sharedBrowser()).newPage(), []];
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
    await page.goto(`${url}/docs`);
    await page.locator('.opblock-tag[data-tag="verifier"]').click();
    await page.getByText("The key that a name points to").click();
    await page.getByPlaceholder("name").fill("threshold");
    await page.getByRole("button", { name: "Execute" }).click();
    expect(await page.locator(".live-responses-table .highlight-code").first().innerText()).to.include('"version": 1');
    expect(problems).to.deep.equal([]);
  });
});
