// Builds web/ into artifacts/console/, which the relayer serves. scripts/bootstrap.js runs this.
import { rmSync } from "node:fs";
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
  },
  loader: { ".html": "copy", ".svg": "copy" },
  inject: ["web/globals.ts"],
  outdir,
  bundle: true,
  // The page and the worker share the SDK, and only the worker loads snarkjs.
  splitting: true,
  format: "esm",
  target: "es2023",
  minify: true,
  legalComments: "linked",
  logLevel: "warning",
});
