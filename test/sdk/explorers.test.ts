import { expect } from "chai";
import { PRESETS } from "../../scripts/deploy/networks.ts";
import { MAINNETS } from "../../sdk/deployment/mainnets.ts";
import { explorerLink } from "../../sdk/index.ts";

describe("links to an explorer", () => {
  it("has one for each preset and well-known mainnet, and none for a local chain", () => {
    const chainIds = [...Object.values(PRESETS).map(({ chainId }) => chainId), ...Object.keys(MAINNETS)];
    const links = chainIds.map((chainId) => explorerLink({ chainId }, "tx", "ab"));
    for (const link of links) expect(link).to.match(/^https:\/\/[a-z.]+\/tx\/ab/);
    expect(new Set(links).size).to.equal(chainIds.length);
    expect(explorerLink({ chainId: "31337" }, "tx", "ab")).to.equal(undefined);
  });

  it("keeps an explorer's path and its cluster", () => {
    const link = (network) => explorerLink(network, "address", "Ab1");
    expect(link(PRESETS["solana-devnet"])).to.equal("https://explorer.solana.com/address/Ab1?cluster=devnet");
    expect(link({ chainId: "1", explorerUrl: "http://scan.test/eth/" })).to.equal("http://scan.test/eth/address/Ab1");
  });

  it("makes no link that is not HTTP's, and keeps an id within its own segment", () => {
    for (const explorerUrl of ["javascript:void(0)", "http://", "scan.test"])
      expect(explorerLink({ chainId: "1", explorerUrl }, "tx", "ab"), explorerUrl).to.equal(undefined);
    expect(explorerLink({ chainId: "1" }, "tx", "../a?\n")).to.equal("https://etherscan.io/tx/..%2Fa%3F%0A");
  });
});
