import { randomBytes } from "node:crypto";
import { expect } from "chai";
import { toHex } from "../../sdk/crypto/bytes.ts";
import { askToken } from "../../sdk/tokens/erc20.ts";
import { resolveMint } from "../../sdk/tokens/resolve.ts";
import { associatedAddress, tokenAmount } from "../../sdk/tokens/spl.ts";
import { tokensAddress, vaultAddress } from "../../sdk/vault/addresses.ts";

export const HOUR = 3600;

export const newLockId = () => toHex(randomBytes(32));

/** The vaults of one token on one chain; by default, the test token's. */
export class Vaults {
  constructor(on, token) {
    this.on = on;
    this.given = token;
  }

  get token() {
    return this.given ?? this.on.manifest.tokens[0].address;
  }

  /** Gives the last transaction. */
  async send(wallet, action, fields = {}) {
    const token = action === "revoke-session" ? undefined : this.token;
    return (await this.on.client.send(wallet, `vault/${action}`, { token, ...fields })).transactions.at(-1);
  }

  /** A new wallet, with this much in its vault. */
  async owner(amount) {
    const wallet = await this.on.actor();
    await this.send(wallet, "deposit", { amount });
    return wallet;
  }

  async list(kind, { address }) {
    return (await this.on.client.read(`vault/${kind}`, { owner: address })).items;
  }

  /** From the chain's state. */
  async expect({ address }, total, locked = 0) {
    const balance = await this.on.client.read("vault/balance", { owner: address, token: this.token });
    expect(balance).to.include({
      total: `${total}`,
      locked: `${locked}`,
      available: `${BigInt(total) - BigInt(locked)}`,
    });
  }

  inWallet({ address }) {
    return this.on.chain.match({
      evm: (chain) => askToken(chain, this.token, "balanceOf", address),
      solana: async (chain) => inAccount(chain, associatedAddress(await resolveMint(chain, this.token), address)),
    });
  }

  /** The tokens behind these owners' vaults. On EVM, that is all of the contract's. */
  held(owners) {
    return this.on.chain.match({
      evm: (chain) => askToken(chain, this.token, "balanceOf", chain.contract("vault").address),
      solana: async (chain) => {
        const accounts = owners.map(({ address }) => tokensAddress(chain, vaultAddress(chain, address, this.token)));
        return (await Promise.all(accounts.map((it) => inAccount(chain, it)))).reduce((sum, it) => sum + it, 0n);
      },
    });
  }
}

async function inAccount(chain, address) {
  const account = await chain.account(address);
  return account?.data.length ? tokenAmount(account.data) : 0n;
}
