import { useId, useState } from "preact/hooks";

/** The input covers the whole box, so that the browser itself takes a dropped file. */
export function FileDrop({ label, hint, onFile }: { label: string; hint: string; onFile(file?: File): void }) {
  const id = useId();
  const [name, setName] = useState<string>();
  return (
    <div class={name ? "drop filled" : "drop"}>
      <label for={id}>{label}</label>
      <small id={`${id}-hint`}>
        <bdi>{name ?? hint}</bdi>
      </small>
      <input
        id={id}
        type="file"
        aria-describedby={`${id}-hint`}
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          setName(file?.name);
          onFile(file);
        }}
      />
    </div>
  );
}
