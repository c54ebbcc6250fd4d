import { expect } from "chai";
import { rebuildRollup } from "../../../relayer/rollup/rebuild.ts";
import { FINALITY_DEPTH } from "../../../scripts/chains/evm/anvil.ts";
import { RollupAccount } from "../../../sdk/rollup/account.ts";
import { SECRET } from "../../rollup/books.ts";
import { keyOf, Rig } from "../../rollup/rig.ts";
import { lightCircuit } from "../../rollup/small.ts";
import { eventually } from "../../support/eventually.ts";
import { settings } from "../../support/relayer.ts";
import { useRig } from "../sender/rig.ts";

export const NO_PROVER = ["api", "indexer", "sender"];

/** A rollup of the small circuit, as its users reach it: `via` is the client of whichever relayer runs now. */
class Sequenced {
  static async open(rig, circuit, via, minFee, changes) {
    const [on, startBlock] = [{ ...rig, client: rig.direct }, await rig.chain.head()];
    const { rollupId, terms } = await Rig.open(on, await rig.funded(), keyOf(circuit), changes);
    await via.request(`rollup/${rollupId}/start`, { secret: SECRET, minFee });
    return Object.assign(new Sequenced(), {
      rig,
      via,
      rollupId,
      startBlock,
      pins: { keyId: terms.keyId, depth: terms.depth },
    });
  }

  account({ wallet }, via = this.via) {
    return RollupAccount.connect(via, wallet, this.rollupId, { ...this.pins, acceptUnfinalized: true });
  }

  async join(amount) {
    const user = { wallet: await this.rig.funded() };
    await (await this.account(user)).deposit(amount);
    await eventually(() => this.balance(user).catch(() => undefined));
    return user;
  }

  async sign(from, to, amount, { kind = "transfer", ...rest } = {}) {
    return (await this.account(from)).sign(kind, { to: to.wallet.address, amount, ...rest });
  }

  async send(operation) {
    return this.via.request(`rollup/${this.rollupId}/operations`, await operation);
  }

  pay(...args) {
    return this.send(this.sign(...args));
  }

  read(name, fields) {
    return this.via.read(`rollup/${name}`, { rollupId: this.rollupId, ...fields });
  }

  balance({ wallet }) {
    return this.read("balance", { owner: wallet.address });
  }

  status({ account, nonce }) {
    return this.read("operation", { account, nonce });
  }

  reaches(status, operation) {
    return eventually(async () => ((now) => now.status === status && now)(await this.status(operation)));
  }

  /** As soon as a deposit is overdue. */
  async freeze() {
    const [{ rig, rollupId }, wallet] = [this, await this.rig.funded()];
    await eventually(() =>
      rig.direct.send(wallet, "rollup/freeze", { rollupId }).catch(async (error) => {
        expect(error.code).to.equal("not_overdue");
        await rig.funded();
      }),
    );
  }

  /** Until no reorg can undo what is on chain now. */
  async finalize() {
    const { chain, manifest, rpc } = this.rig;
    const head = await chain.head();
    if (manifest.family === "evm") await rpc("anvil_mine", FINALITY_DEPTH);
    await eventually(async () => (await chain.finalized()) >= head);
  }

  /** The kinds in each batch, oldest first. */
  async batches() {
    return (await this.read("batches")).items.map((it) => it.operations.map(({ kind }) => kind).join()).reverse();
  }

  /** By account, from the chain alone. */
  async expectBalances(...balances) {
    const { manifest, rpcUrl } = this.rig;
    const replica = await rebuildRollup({ ...manifest, startBlock: this.startBlock }, rpcUrl, this.rollupId);
    const tree = replica.tree();
    expect(replica.owners.map((_, i) => Number(tree.get(i).balance))).to.deep.equal(balances);
  }
}

/** Call in `describe`. `circuit` gives the files that its rollups are proved with. */
export function useSequencer(name, circuit = lightCircuit) {
  const rig = useRig(name);
  afterEach(() => rig.database.query("truncate sequencers"));

  async function start({ roles = [...NO_PROVER, "prover"], prover, sequencer, ...rest } = {}) {
    const defaults = settings();
    const config = {
      roles,
      indexer: { pollMs: 200 },
      prover: { ...defaults.prover, circuits: [(await circuit()).folder], ...prover },
      sequencer: { ...defaults.sequencer, sealSeconds: 0, ...sequencer },
    };
    return rig.start({ ...rest, config });
  }
  const open = async (via, minFee = 0, changes = {}) => Sequenced.open(rig, await circuit(), via, minFee, changes);
  return { rig, start, open };
}
