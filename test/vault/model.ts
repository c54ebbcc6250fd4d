/**
 * The vault's rules, with no chain. Each action gives every reason to refuse it, by code, and what it does otherwise.
 * The two chains check in different orders, so either may name any one of those reasons.
 */
export class VaultModel {
  balances = new Map();
  approvals = new Map();
  locks = new Map();
  sessions = new Map();

  constructor(now) {
    this.now = now;
  }

  balance(owner, token) {
    const key = `${owner} ${token}`;
    if (!this.balances.has(key)) this.balances.set(key, { total: 0, entries: 0 });
    return this.balances.get(key);
  }

  locked(owner, token, operator) {
    const matches = (it) => it.owner === owner && it.token === token && (!operator || it.operator === operator);
    return [...this.locks.values()].filter(matches).reduce((sum, { amount }) => sum + amount, 0);
  }

  /** The reasons that hold. With none, the action has been applied. */
  attempt(action, from, fields) {
    const [checks, apply] = this[action](from, fields);
    const reasons = Object.keys(checks).filter((code) => checks[code]);
    if (reasons.length === 0) apply();
    return reasons;
  }

  deposit(from, { token, amount }) {
    return [{}, () => this.#enter(from, token, amount)];
  }

  withdraw(from, fields) {
    return this.#spend("withdraw", from, fields);
  }

  transfer(from, fields) {
    const [checks, apply] = this.#spend("transfer", from, fields);
    return [
      { ...checks, invalid_recipient: fields.to === fields.owner },
      () => {
        apply();
        this.#enter(fields.to, fields.token, fields.amount);
      },
    ];
  }

  "approve-operator"(owner, fields) {
    return [
      { operator_limit_exceeded: fields.limit < this.locked(owner, fields.token, fields.operator) },
      () => this.approvals.set(`${owner} ${fields.token} ${fields.operator}`, { owner, ...fields }),
    ];
  }

  "revoke-operator"(owner, { token, operator }) {
    const key = `${owner} ${token} ${operator}`;
    return [
      { operator_not_approved: !this.approvals.has(key) },
      () => {
        this.approvals.get(key).limit = 0;
        if (this.locked(owner, token, operator) === 0) this.approvals.delete(key);
      },
    ];
  }

  lock(operator, fields) {
    const { owner, token, lockId, amount, deadline } = fields;
    const [approval, key] = [
      this.approvals.get(`${owner} ${token} ${operator}`),
      `${owner} ${token} ${operator} ${lockId}`,
    ];
    const checks = {
      operator_not_approved: !approval?.limit,
      operator_limit_exceeded: approval?.limit > 0 && this.locked(owner, token, operator) + amount > approval.limit,
      invalid_deadline: deadline <= this.now || deadline > this.now + approval?.maxLockSeconds,
      lock_exists: this.locks.has(key),
      insufficient_balance: this.#lacks(owner, token, amount),
    };
    return [
      checks,
      () => {
        this.locks.set(key, { operator, ...fields });
        this.#enter(owner, token, 0);
      },
    ];
  }

  unlock(operator, { owner, token, lockId, amount }) {
    const key = `${owner} ${token} ${operator} ${lockId}`;
    const lock = this.locks.get(key);
    return [
      { unknown_lock: !lock, insufficient_lock: amount > lock?.amount },
      (change = 0) => {
        lock.amount -= amount;
        if (lock.amount === 0) this.locks.delete(key);
        this.#enter(owner, token, change);
      },
    ];
  }

  settle(operator, fields) {
    const { owner, token, lockId, amount, to } = fields;
    const [checks, free] = this.unlock(operator, fields);
    const lock = this.locks.get(`${owner} ${token} ${operator} ${lockId}`);
    return [
      { ...checks, lock_expired: this.now >= lock?.deadline, invalid_recipient: to === owner },
      () => {
        free(-amount);
        this.#enter(to, token, amount);
        const approval = this.approvals.get(`${owner} ${token} ${operator}`);
        approval.limit = Math.max(0, approval.limit - amount);
      },
    ];
  }

  release(owner, { token, operator, lockId }) {
    const lock = this.locks.get(`${owner} ${token} ${operator} ${lockId}`);
    const [checks, free] = this.unlock(operator, { owner, token, lockId, amount: lock?.amount });
    return [{ ...checks, lock_not_expired: this.now < lock?.deadline }, free];
  }

  "grant-session"(owner, fields) {
    return [
      { invalid_session: fields.sessionKey === owner, invalid_deadline: fields.expiresAt <= this.now },
      () => this.sessions.set(`${owner} ${fields.sessionKey}`, { owner, spent: 0, ...fields }),
    ];
  }

  "revoke-session"(owner, { sessionKey }) {
    const key = `${owner} ${sessionKey}`;
    return [{ unknown_session: !this.sessions.has(key) }, () => this.sessions.delete(key)];
  }

  #spend(action, from, { owner, token, amount, to }) {
    const session = this.sessions.get(`${owner} ${from}`);
    const bounds = session && {
      session_expired: this.now >= session.expiresAt,
      action_not_allowed: session.token !== token || !session.actions.includes(action),
      recipient_not_allowed: !session.recipients.includes(to),
      session_limit_exceeded: session.spent + amount > session.limit,
    };
    return [
      {
        unknown_session: from !== owner && !session,
        ...bounds,
        insufficient_balance: this.#lacks(owner, token, amount),
      },
      () => {
        if (session) session.spent += amount;
        this.#enter(owner, token, -amount);
      },
    ];
  }

  #lacks(owner, token, amount) {
    return amount > this.balance(owner, token).total - this.locked(owner, token);
  }

  /** One entry in the owner's history. */
  #enter(owner, token, change) {
    const balance = this.balance(owner, token);
    balance.total += change;
    balance.entries++;
  }
}
