// pg-boss runs on Node 20.19, but declares 22.12. As a dependency it would make npm warn there, and as an optional one
// be left out without a word. So the package carries its code. scripts/bootstrap.js runs this after `tsc`.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { PACKAGE_ROOT, packagePath } from "../host/paths.ts";

const outfile = packagePath("dist/relayer/jobs/pg-boss.js");
const { metafile } = await build({
  absWorkingDir: PACKAGE_ROOT,
  entryPoints: ["relayer/jobs/pg-boss.ts"],
  outfile,
  bundle: true,
  external: ["pg"],
  platform: "node",
  format: "esm",
  target: "node20.19",
  keepNames: true,
  // For the CommonJS among its dependencies.
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  metafile: true,
  logLevel: "warning",
});

const folders = Object.keys(metafile.inputs).flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
const notices = [...new Set(folders)].map((folder) => {
  const read = (file: string): string => readFileSync(packagePath(folder, file), "utf8");
  const { name, version, license } = JSON.parse(read("package.json"));
  const texts = readdirSync(packagePath(folder)).filter((file) => /^licen[cs]e/i.test(file));
  return [`${name} ${version} (${license})`, ...texts.map(read)].join("\n\n");
});
writeFileSync(`${outfile}.LEGAL.txt`, notices.join("\n\n"));
