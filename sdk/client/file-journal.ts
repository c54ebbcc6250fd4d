// The journal under Node: a file for each entry, in the user's own folder, so that the next run knows what this signed.
import { failure } from "../errors.ts";

/** @param node Its modules are asked for, and not imported, so that a browser's bundle needs none. */
export function fileJournal(
  node: Pick<NodeJS.Process, "env" | "getBuiltinModule">,
  kind: string,
): Pick<Storage, "getItem" | "setItem" | "removeItem"> {
  const fs = node.getBuiltinModule("node:fs");
  const [{ join }, { homedir }] = [node.getBuiltinModule("node:path"), node.getBuiltinModule("node:os")];
  const folder = join(node.env.XDG_STATE_HOME || join(homedir(), ".local/state"), "proofrail", kind);
  const pathOf = (key: string): string => join(folder, `${key.replaceAll("/", "-")}.json`);
  return {
    getItem: (key) => (fs.existsSync(pathOf(key)) ? fs.readFileSync(pathOf(key), "utf8") : null),
    setItem(key, value) {
      const draft = `${pathOf(key)}.${crypto.randomUUID()}.tmp`;
      try {
        fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
        fs.writeFileSync(draft, value, { mode: 0o600, flush: true });
        fs.renameSync(draft, pathOf(key));
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        throw failure("unwritable_file", `${folder}: ${code}; set XDG_STATE_HOME, or give the option "${kind}"`);
      }
    },
    removeItem: (key) => fs.rmSync(pathOf(key), { force: true }),
  };
}
