import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

export function Card({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}) {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <div class="card-head">
        <h2 id={id}>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

/** Labelled values. One that is `false` is left out. */
export function Facts({ of, isLarge }: { of: Record<string, ComponentChildren>; isLarge?: boolean }) {
  return (
    <dl class={isLarge ? "facts large" : "facts"}>
      {Object.entries(of).map(
        ([label, value]) =>
          value !== false && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

const TONES: Record<string, string[]> = {
  good: ["ok", "open", "filled", "released", "final", "succeeded"],
  bad: ["down", "failed", "dropped", "lapsed", "frozen"],
  wait: ["degraded", "live", "pending", "proved", "queued", "running"],
};

export function Badge({ status }: { status: string }) {
  const tone = Object.keys(TONES).find((name) => TONES[name]?.includes(status)) ?? "";
  return <span class={`badge ${tone}`}>{status.replaceAll("-", " ")}</span>;
}
