import { Router } from "express";
import { packagePath } from "../../host/paths.ts";

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>Proofrail relayer</title>
  <link rel="icon" href="data:,">
  <link rel="stylesheet" href="/docs/swagger-ui.css">
  <div id="api"></div>
  <script src="/docs/swagger-ui-bundle.js"></script>
  <script src="/docs/start.js"></script>
</html>
`;

const OPTIONS = {
  url: "/openapi.json",
  dom_id: "#api",
  // From 150 open rows on, it draws only those in view, and the browser's search finds no other.
  docExpansion: "none",
  tryItOutEnabled: true,
  validatorUrl: null,
};
const START = `SwaggerUIBundle(${JSON.stringify(OPTIONS)});\n`;

/** The page loads nothing from any other host. */
const POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

export function docsPage(): Router {
  const router = Router();
  router.get(
    "/docs",
    (_request, response) => void response.set("content-security-policy", POLICY).type("html").send(PAGE),
  );
  router.get("/docs/start.js", (_request, response) => void response.type("js").send(START));
  for (const file of ["swagger-ui.css", "swagger-ui-bundle.js"]) {
    const path = packagePath("artifacts/console/swagger-ui", file);
    // The package may lie under a folder whose name starts with a dot, as npx's cache does.
    router.get(`/docs/${file}`, (_request, response) => response.sendFile(path, { dotfiles: "allow" }));
  }
  return router;
}
