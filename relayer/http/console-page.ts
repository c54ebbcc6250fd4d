import { existsSync } from "node:fs";
import { join } from "node:path";
import express, { Router } from "express";
import { packagePath } from "../../host/paths.ts";
import type { Config } from "../settings/core.ts";

const FOLDER = packagePath("artifacts/console");

/** Code comes only from the relayer, and data only from the hosts that its operator has named. */
function policyFor({ networks, attestors, console }: Config): string {
  const urls = [...networks.flatMap(({ publicRpcUrl }) => publicRpcUrl ?? []), ...attestors, ...console.connect];
  return [
    "default-src 'none'",
    "script-src 'self' 'wasm-unsafe-eval'",
    // snarkjs starts its threads from a blob.
    "worker-src 'self' blob:",
    "style-src 'self'",
    // A wallet's icon is a data URL.
    "img-src 'self' data:",
    ["connect-src 'self'", ...new Set(urls.map((url) => new URL(url).origin))].join(" "),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

export function consolePage(config: Config): Router {
  const router = Router();
  // A worker takes its policy from its own script's answer, so every file has it.
  const headers = {
    "content-security-policy": policyFor(config),
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
  };
  router.get("/", (_request, response) => {
    const page = join(FOLDER, "index.html");
    if (!existsSync(page)) return response.redirect("/docs");
    // The package may lie under a folder whose name starts with a dot, as npx's cache does.
    response.set(headers).sendFile(page, { dotfiles: "allow" });
  });
  const setHeaders = (response: express.Response): void => void response.set(headers);
  return router.use("/console", express.static(FOLDER, { index: false, redirect: false, setHeaders }));
}
