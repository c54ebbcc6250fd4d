const STEPS = ["Reserve", "Pay", "Prove", "Collect"] as const;

export type Step = (typeof STEPS)[number];

export function Steps({ current }: { current: Step }) {
  return (
    <ol class="steps" aria-label="Steps of a purchase">
      {STEPS.map((step, i) => (
        <li
          key={step}
          class={i < STEPS.indexOf(current) ? "done" : undefined}
          aria-current={step === current ? "step" : undefined}
        >
          {step}
        </li>
      ))}
    </ol>
  );
}
