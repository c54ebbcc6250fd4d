// A track by validators, as docs/state-root.md describes it.

export const MAX_LIFETIME = 7 * 86_400;

export class TrackModel {
  epoch = 0;

  constructor(now, root, validators, threshold) {
    Object.assign(this, { now, roots: [root], validators, threshold });
  }

  get root() {
    return this.roots.at(-1);
  }

  /**
   * Takes a signed step or change of validators, or gives each reason not to.
   * @param paper.epoch The one that its signers took the track to be in.
   */
  attempt(paper) {
    const { signers, epoch, deadline, validators, threshold } = paper;
    const own = validators
      ? [["set", "invalid_validators", 2 * threshold <= validators.length || threshold > validators.length]]
      : [
          ["sequence", "out_of_order", paper.sequence !== this.roots.length],
          ["old root", "not_validator", paper.oldRoot !== this.root],
        ];
    const faults = [
      ...own,
      ["epoch", "not_validator", epoch !== this.epoch],
      ["expired", "vote_expired", deadline <= this.now],
      ["too far", "deadline_too_far", deadline > this.now + MAX_LIFETIME],
      ["too few", "quorum_not_met", signers.length < this.threshold],
      ["outsider", "not_validator", signers.some((it) => !this.validators.includes(it))],
      ["twice", "duplicate_signer", new Set(signers).size < signers.length],
    ].flatMap(([cause, code, isSo]) => (isSo ? { cause, code } : []));
    if (faults.length > 0) return faults;
    if (validators) Object.assign(this, { validators, threshold, epoch: this.epoch + 1 });
    else this.roots.push(paper.newRoot);
    return [];
  }
}
