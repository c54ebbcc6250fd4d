import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { useTask, type Work } from "../state/task.ts";
import { Problem } from "./problem.tsx";

/** What was typed into the field with this label. */
export type Typed = (label: string) => string;

interface FormProps {
  button: string;
  isMinor?: boolean;
  /** Otherwise a success empties the fields, but for any that was changed during the wait. */
  keepsInput?: boolean;
  onSubmit(typed: Typed): Promise<unknown>;
  children?: ComponentChildren;
}

/** A failure leaves what was typed, so that the same button tries again. */
export function Form({ button, isMinor, keepsInput, onSubmit, children }: FormProps) {
  const task = useTask();
  return (
    <form
      onSubmit={async (event) => {
        event.preventDefault();
        const form = event.currentTarget;
        const data = new FormData(form);
        const submitted = [...form.querySelectorAll("input")].map((input) => ({ input, text: input.value }));
        const isDone = await task.run(() => onSubmit((label) => `${data.get(label) ?? ""}`.trim()));
        if (!isDone || keepsInput) return;
        // A choice stays as it was: a token that changed by itself would be easy to miss.
        for (const { input, text } of submitted) if (input.value === text) input.value = input.defaultValue;
      }}
    >
      {children}
      <Problem error={task.error} />
      {/* Not `disabled`, which would take the keyboard's focus away. */}
      <button type="submit" class={isMinor ? undefined : "primary"} aria-disabled={task.isBusy} aria-busy={task.isBusy}>
        {button}
      </button>
    </form>
  );
}

/** A button in a row, which has no room for a failure: that goes to the notice bar. */
export function Action({ label, work }: { label: string; work: Work }) {
  const { isBusy, run } = useTask(false);
  return (
    <button type="button" aria-disabled={isBusy} aria-busy={isBusy} onClick={() => run(work)}>
      {label}
    </button>
  );
}

interface FieldProps {
  label: string;
  hint?: string;
  initial?: string;
  isAmount?: boolean;
  isOptional?: boolean;
}

export function Field({ label, hint, initial, isAmount, isOptional }: FieldProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        name={label}
        defaultValue={initial}
        required={!isOptional}
        inputMode={isAmount ? "decimal" : undefined}
        placeholder={isAmount ? "0.00" : undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        aria-describedby={hint && `${id}-hint`}
      />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Choice({ label, options }: { label: string; options: [value: string, text: string][] }) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} name={label} required>
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
