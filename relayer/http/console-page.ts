import { existsSync } from "node:fs";
import { join } from "node:path";
import express, { Router } from "express";
import { packagePath } from "../../host/paths.ts";
import type { Config } from "../settings/core.ts";
import { pageHeaders } from "./page-headers.ts";

const FOLDER = packagePath("artifacts/console");

export function consolePage(config: Config): Router {
  const router = Router();
  const headers = pageHeaders(config);
  router.get("/", (_request, response) => {
    const page = join(FOLDER, "index.html");
    if (!existsSync(page)) return response.redirect("/docs");
    // The package may lie under a folder whose name starts with a dot, as npx's cache does.
    response.set(headers).sendFile(page, { dotfiles: "allow" });
  });
  const setHeaders = (response: express.Response): void => void response.set(headers);
  return router.use("/console", express.static(FOLDER, { index: false, redirect: false, setHeaders }));
}
