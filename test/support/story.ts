/**
 * Stands in for `it`, where each test goes on from the state that the last one left. A test first runs the steps before
 * its own, if they have not run, so each passes alone and in any order. Call once in each `describe`.
 */
export function story() {
  let earlier = async () => {};
  return (title, step) => {
    const previous = earlier;
    let outcome;
    earlier = () => (outcome ??= previous().then(step));
    it(title, earlier);
  };
}
