import { defineRead } from "../modules/module.ts";
import { sequenceField, trackIdField } from "./fields.ts";
import { commitSchema, fetchCommit, fetchTrack, trackSchema } from "./state.ts";

export const track = defineRead({
  description: "A track's rule and newest root",
  path: "{trackId}",
  input: () => ({ trackId: trackIdField }),
  output: trackSchema,
  run: (chain, { trackId }) => fetchTrack(chain, trackId),
});

export const root = defineRead({
  description: "A track's root at a sequence number. Zero has the first",
  path: "{trackId}/roots/{sequence}",
  input: () => ({ trackId: trackIdField, sequence: sequenceField }),
  output: commitSchema,
  run: (chain, { trackId, sequence }) => fetchCommit(chain, trackId, sequence),
});
