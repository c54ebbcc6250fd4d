import { index } from "./001-index.ts";
import { feed } from "./002-feed.ts";
import { vault } from "./003-vault.ts";
import { jobs } from "./004-jobs.ts";
import { access } from "./005-access.ts";
import { orderbook } from "./006-orderbook.ts";
import { stateRoot } from "./007-state-root.ts";
import { rollup } from "./008-rollup.ts";
import { batches } from "./009-batches.ts";
import { credentials } from "./010-credentials.ts";
import { policies } from "./011-policies.ts";
import { keyring } from "./012-keyring.ts";
import { rollupEpochs } from "./013-rollup-epochs.ts";
import { rootVotes } from "./014-root-votes.ts";
import { references } from "./015-references.ts";
import { parties } from "./016-parties.ts";
import { indexChecks } from "./017-index-checks.ts";
import { nextOrigin } from "./018-next-origin.ts";
import { backups } from "./019-backups.ts";
import { eventTerms } from "./020-event-terms.ts";

/** A migration's number is its place here, from 1. Append; never change one that was released. */
export const migrations: readonly string[] = [
  index,
  feed,
  vault,
  jobs,
  access,
  orderbook,
  stateRoot,
  rollup,
  batches,
  credentials,
  policies,
  keyring,
  rollupEpochs,
  rootVotes,
  references,
  parties,
  indexChecks,
  nextOrigin,
  backups,
  eventTerms,
];
