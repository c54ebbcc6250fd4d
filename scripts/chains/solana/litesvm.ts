// LiteSVM's native binding, which takes bytes. The package around it takes only its own transaction objects, and
// installs 130 MB of libraries for them, so it is here only for its types.
import { createRequire } from "node:module";
import type * as Binding from "litesvm/dist/internal.js";

function libc(): string {
  // A report would otherwise look up the name of each open socket.
  Object.assign(process.report ?? {}, { excludeNetwork: true });
  const report = process.report?.getReport() as unknown as { header: { glibcVersionRuntime?: string } };
  return report.header.glibcVersionRuntime ? "gnu" : "musl";
}

const { platform, arch } = process;
const name = ["litesvm", platform, arch, ...(platform === "linux" ? [libc()] : [])].join("-");

export const svm: typeof Binding = createRequire(import.meta.url)(name);
