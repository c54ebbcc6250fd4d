import { createContext } from "preact";
import { useContext } from "preact/hooks";
import {
  type ActionFields,
  type ActionName,
  type NetworkClient,
  type NetworkInfo,
  RelayerClient,
  type SentTransaction,
  type Wallet,
} from "../../sdk/index.ts";
import { InputError } from "../text/advice.ts";
import type { Connection } from "../wallets/connector.ts";
import { notice, seekApproval } from "./prompts.ts";

/** So that a token does not run out between being chosen and being used. */
const SIGN_IN_MARGIN_MS = 60_000;

export const relayer = new RelayerClient(location.origin);

/** One network, and the wallet that is connected to it. */
export class Session {
  readonly info: NetworkInfo;
  readonly client: NetworkClient;
  readonly wallet: Wallet | undefined;
  readonly #connection: Connection | undefined;
  #signIn: { relayer: RelayerClient; until: number } | undefined;

  constructor(info: NetworkInfo, connection?: Connection) {
    this.info = info;
    this.wallet = connection?.wallet;
    this.#connection = connection;
    this.client = this.networkOf(relayer);
  }

  /** This code came from the relayer, so it passes on what the relayer says of the network. */
  networkOf(via: RelayerClient): NetworkClient {
    const node = this.info.rpcUrl ?? this.#connection?.node;
    return via.network(this.info.name, { node, deployment: this.info, readsFromRelayer: true });
  }

  get signer(): Wallet {
    if (this.wallet) return this.wallet;
    throw new InputError("Connect a wallet first, with the button at the top of the page.");
  }

  /** Shows the summaries, and once they are approved has the wallet sign. */
  async send<Name extends ActionName>(action: Name, fields: ActionFields<Name>) {
    let [count, confirmed] = [0, 0];
    const tell = (): void => {
      const place = count > 1 ? ` ${confirmed + 1} of ${count}` : "";
      notice.set({ kind: "busy", text: `Waiting for your wallet and the chain: transaction${place}…` });
    };
    const approve = async (summaries: string[]): Promise<boolean> => {
      count = summaries.length;
      const what = count > 1 ? `these ${count} transactions, in order` : "this transaction";
      await this.approve(summaries, `Your wallet will sign ${what}, and pay the network's fee.`);
      tell();
      return true;
    };
    const onSent = (): void => void (++confirmed < count && tell());
    return this.client.send(this.signer, action, fields, { approve, onSent });
  }

  /** `send`, for a task: gives the line that announces it. */
  async perform<Name extends ActionName>(action: Name, fields: ActionFields<Name>): Promise<string> {
    return announcement((await this.send(action, fields)).transactions);
  }

  approve(summaries: string[], next: string): Promise<void> {
    return seekApproval({ network: this.info.name, summaries, next });
  }

  /** The relayer as the signed-in wallet, if it has signed in. The token is only ever in memory. */
  get signedIn(): RelayerClient | undefined {
    return this.#signIn && Date.now() < this.#signIn.until ? this.#signIn.relayer : undefined;
  }

  async signIn(): Promise<RelayerClient> {
    if (this.signedIn) return this.signedIn;
    const { token, expiresAt } = await this.client.signIn(this.signer);
    const until = Date.parse(expiresAt) - SIGN_IN_MARGIN_MS;
    this.#signIn = { relayer: new RelayerClient(relayer.url, { token }), until };
    return this.#signIn.relayer;
  }
}

export function announcement(transactions: SentTransaction[]): string {
  const last = transactions.at(-1);
  return last ? `Confirmed: ${last.summary}` : "There was nothing to send.";
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}
