// Builds web/ into artifacts/console/, which the relayer serves, and adds what its /docs page needs.
// scripts/bootstrap.js runs this.
import { cpSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { PACKAGE_ROOT, packagePath } from "../host/paths.ts";

const outdir = packagePath("artifacts/console");
rmSync(outdir, { recursive: true, force: true });
await build({
  absWorkingDir: PACKAGE_ROOT,
  entryPoints: {
    index: "web/index.html",
    icon: "web/icon.svg",
    style: "web/styles/index.css",
    main: "web/main.tsx",
    prover: "web/proving/worker.ts",
    // For an app's page, which imports it with no bundler.
    proofrail: "sdk/index.ts",
  },
  loader: { ".html": "copy", ".svg": "copy" },
  inject: ["web/globals.ts"],
  outdir,
  bundle: true,
  // The page and the worker share the SDK.
  splitting: true,
  format: "esm",
  target: "es2023",
  minify: true,
  legalComments: "linked",
  logLevel: "warning",
});

// An eighth of that package, which users then need not install.
for (const file of ["swagger-ui.css", "swagger-ui-bundle.js", "swagger-ui-bundle.js.LICENSE.txt", "LICENSE", "NOTICE"])
  cpSync(packagePath("node_modules/swagger-ui-dist", file), packagePath("artifacts/console/swagger-ui", file));
