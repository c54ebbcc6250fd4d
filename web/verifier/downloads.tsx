import { decodeBase64 } from "ethers";
import type { GeneratedVerifiers } from "../../sdk/index.ts";
import { Card } from "../ui/card.tsx";

type Files = GeneratedVerifiers["files"];

const KINDS: Record<string, string> = {
  sol: "A Solidity contract, a drop-in for snarkjs' own",
  rs: "A Rust module for your Solana program",
  bin: "The key's account, to preload into a test validator",
};

function download({ name, base64 }: Files[number]): void {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(decodeBase64(base64))]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Downloads({ files }: { files: Files }) {
  return (
    <Card title="Verifiers for this key">
      <ul class="files">
        {files.map((file) => (
          <li key={file.name}>
            <span>
              <code>{file.name}</code>
              <small>{KINDS[file.name.split(".").at(-1) ?? ""]}</small>
            </span>
            <button type="button" aria-label={`Download ${file.name}`} onClick={() => download(file)}>
              Download
            </button>
          </li>
        ))}
      </ul>
    </Card>
  );
}
