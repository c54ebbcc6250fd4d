import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect } from "chai";
import Slugger from "github-slugger";
import { marked } from "marked";
import { PACKAGE_ROOT, packagePath } from "../../host/paths.ts";
import { errorPage } from "../../scripts/error-codes.ts";
import { shell } from "./installed.ts";

const read = (path) => readFileSync(packagePath(path), "utf8");
const textOf = ({ tokens, text }) => (tokens ? tokens.map(textOf).join("") : text);

function readPage(path) {
  const [links, anchors, slugger] = [[], [], new Slugger()];
  marked.walkTokens(marked.lexer(read(path)), (token) => {
    if (token.type === "heading") anchors.push(slugger.slug(textOf(token)));
    if (["link", "image"].includes(token.type) && !URL.canParse(token.href)) links.push(token.href);
  });
  return { links, anchors };
}

describe("the package's docs", () => {
  it("link only to files and headings that are in the package", async () => {
    // The variable keeps `prepare` from building, which no page needs.
    const listing = await shell("npm pack --dry-run --json", PACKAGE_ROOT, { PROOFRAIL_BOOTSTRAP: PACKAGE_ROOT });
    const files = JSON.parse(listing)[0].files.map(({ path }) => path);
    const pages = new Map(files.filter((path) => path.endsWith(".md")).map((path) => [path, readPage(path)]));
    expect(pages.get("README.md").links).to.include("docs/errors.md");

    function isLive(from, link) {
      const [path, anchor] = decodeURI(link).split("#");
      const target = path ? posix.join(posix.dirname(from), path).replace(/\/$/, "") : from;
      if (anchor !== undefined) return pages.get(target)?.anchors.includes(anchor);
      return files.some((file) => file === target || file.startsWith(`${target}/`));
    }
    const dead = [...pages].flatMap(([path, { links }]) =>
      links.filter((link) => !isLive(path, link)).map((link) => `${path}: ${link}`),
    );
    expect(dead).to.deep.equal([]);
  });

  it("list every error code", () => {
    const page = read("docs/errors.md");
    const cells = (text) => text.replace(/ +/g, " ").replace(/-{3,}/g, "---").split("\n");
    expect(cells(page), "run `npm run error-codes`").to.deep.equal(cells(errorPage(page)));
  });
});
