import { expect } from "chai";
import { eventTypesOf } from "../../../relayer/events/catalogue.ts";
import { matches, readEventFilter } from "../../../relayer/events/filter.ts";
import { refused } from "../../support/refusal.ts";

const struct = (name, fields) => ({ name, type: { kind: "struct", fields } });
const idl = {
  events: [{ name: "Changed" }],
  types: [
    struct("Changed", [
      { name: "state", type: { defined: { name: "State" } } },
      { name: "bound", type: { option: "u64" } },
      { name: "ratio", type: "f32" },
      { name: "is_final", type: "bool" },
    ]),
    {
      name: "State",
      type: { kind: "enum", variants: [{ name: "Shut" }, { name: "Open", fields: [{ name: "until", type: "u8" }] }] },
    },
  ],
};

describe("a filter on the types that only Rust has", () => {
  const types = eventTypesOf({ deployment: { family: "solana" }, modules: { app: { idl } } });
  const read = (path, value) => readEventFilter(types, {}, new Map([[path, [value]]])).filter;
  const events = [
    { state: "Shut", bound: null, ratio: Math.fround(0.1), isFinal: true },
    { state: { Open: { until: 5 } }, bound: "16", ratio: 2, isFinal: false },
  ].map((fields) => ({ module: "app", name: "Changed", fields }));

  it("finds a variant, a variant's field, an option, a float and a boolean", () => {
    for (const [path, value, place] of [
      ["state", "Shut", 0],
      ["state.Open.until", "0x5", 1],
      ["bound", "null", 0],
      ["bound", "0x10", 1],
      ["ratio", "0.1", 0],
      ["isFinal", "false", 1],
    ])
      expect(
        events.filter((it) => matches(read(path, value), it)),
        path,
      ).to.deep.equal([events[place]]);
  });

  it("refuses a variant that only its fields can find", () =>
    refused(() => read("state", "Open"), "invalid_request", /a variant that has no fields \(Shut\)/));
});
