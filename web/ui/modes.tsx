import { useId } from "preact/hooks";

interface Props<Mode> {
  label: string;
  modes: readonly Mode[];
  mode: Mode;
  onChange(mode: NoInfer<Mode>): void;
}

/** Radio buttons, which the arrow keys move between. */
export function Modes<Mode extends string>({ label, modes, mode, onChange }: Props<Mode>) {
  const name = useId();
  return (
    <fieldset class="modes">
      <legend class="unseen">{label}</legend>
      {modes.map((it) => (
        <label key={it}>
          <input type="radio" name={name} checked={it === mode} onChange={() => onChange(it)} />
          {it}
        </label>
      ))}
    </fieldset>
  );
}
