import { fromHex } from "../../sdk/crypto/bytes.ts";
import { TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { tokensAddress, vaultAddress } from "../../sdk/vault/addresses.ts";
import { evm, solana } from "../support/chains.ts";
import { addressBytes, deployExample, deployer, derive, lockAccounts, sendInstruction, uint } from "./calls.ts";
import { tokenOf } from "./owners.ts";
import { MARGIN_VENUE } from "./programs.ts";

export const VENUE = derive(MARGIN_VENUE, "venue");

const VAULT_PROGRAM = ["vaultEventAuthority", "vaultProgram"];
const LAYOUTS = {
  initialize: ["mut deployer", "programData", "mut venue", "treasuryVault", "systemProgram"],
  open: ["mut trader", "venue", "mut approval", "mut vault", "tokens", "mut lock", ...VAULT_PROGRAM, "systemProgram"],
  close: [
    ...["authority", "venue", "mut lock", "mut approval", "mut vault", "token", "mut tokens"],
    ...["mut treasuryVault", "mut treasuryTokens", "mut rentRecipient", "tokenProgram", ...VAULT_PROGRAM],
  ],
};

const send = (wallet, name, accounts, ...args) =>
  sendInstruction(wallet, MARGIN_VENUE, name, LAYOUTS[name], { venue: VENUE, ...accounts }, ...args);

export function treasuryAccounts({ address }) {
  const treasuryVault = vaultAddress(solana.chain, address, tokenOf(solana));
  return { treasuryVault, treasuryTokens: tokensAddress(solana.chain, treasuryVault) };
}

export function initializeVenue(wallet, { authority, treasury, termSeconds }, substitutes = {}) {
  const accounts = { deployer: wallet.address, ...treasuryAccounts(treasury), ...substitutes };
  return send(wallet, "initialize", accounts, addressBytes(authority.address), uint(32, termSeconds));
}

/** Each sets a venue up, and gives its operator's address and its calls. `substitutes` replace Solana accounts. */
export const venues = {
  async "evm-local"({ authority, treasury, termSeconds }) {
    const args = [evm.manifest.contracts.vault, tokenOf(evm), authority.address, treasury.address, termSeconds];
    const venue = await deployExample("examples/margin-venue/MarginVenue", ...args);
    return {
      operator: venue.address,
      open: (wallet, id, margin) => venue.send(wallet, "open", id, margin),
      close: (wallet, trader, id, loss) => venue.send(wallet, "close", trader.address, id, loss),
    };
  },

  async "solana-local"(config) {
    await initializeVenue(deployer, config);
    const token = tokenOf(solana);
    return {
      operator: VENUE,
      open(wallet, id, margin, substitutes = {}) {
        const accounts = { trader: wallet.address, ...lockAccounts(wallet.address, token, VENUE, id), ...substitutes };
        return send(wallet, "open", accounts, fromHex(id), uint(64, margin));
      },
      close(wallet, trader, id, loss, substitutes = {}) {
        const position = lockAccounts(trader.address, token, VENUE, id);
        const accounts = {
          authority: wallet.address,
          ...position,
          token,
          ...treasuryAccounts(config.treasury),
          rentRecipient: trader.address,
          tokenProgram: TOKEN_PROGRAM,
          ...substitutes,
        };
        return send(wallet, "close", accounts, uint(64, loss));
      },
    };
  },
};
