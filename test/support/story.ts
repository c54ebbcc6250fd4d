/**
 * Stands in for `it`, where each test goes on from the state that the last one left. A test first runs the steps before
 * its own, if they have not run, so each passes alone and in any order. Call once in each `describe`.
 */
export function story() {
  const [steps, outcomes] = [[], []];
  // The guards' trials run a suite many times, each from a new set-up.
  before(() => outcomes.splice(0));
  const reach = async (i) => (outcomes[i] ??= i === 0 ? steps[0]() : reach(i - 1).then(steps[i]));
  return (title, step) => {
    const i = steps.push(async () => step()) - 1;
    it(title, () => reach(i));
  };
}
