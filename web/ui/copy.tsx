import { notice } from "../state/prompts.ts";
import { shorten } from "../text/amounts.ts";

/** An address, hash or reference. Pressing it copies all of it. */
export function Copy({ text, isWhole }: { text: string; isWhole?: boolean }) {
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      notice.set({ kind: "done", text: `Copied ${text}` });
    } catch {
      notice.set({ kind: "done", text: `This browser will not copy for you. Here it is: ${text}` });
    }
  }
  return (
    <button type="button" class={isWhole ? "copy whole" : "copy"} title={`Copy ${text}`} onClick={copy}>
      <bdi>{isWhole ? text : shorten(text)}</bdi>
    </button>
  );
}
