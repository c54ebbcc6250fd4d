import { useEffect, useState } from "preact/hooks";
import type { NetworkInfo } from "../../sdk/index.ts";
import { notice, question } from "../state/prompts.ts";
import { saved } from "../state/saved.ts";
import { useStore } from "../state/store.ts";
import { InputError } from "../text/advice.ts";
import { type Connection, type Connector, discovered } from "./connector.ts";
import { throwawayFor } from "./throwaway.ts";

export interface Wallets {
  connectors: Connector[];
  connection?: Connection;
  /** Of the wallet that is connected. */
  name?: string;
  connect(connector: Connector): Promise<void>;
  disconnect(): void;
}

/** The wallets for one network. The one that was last used there is connected again, if it allows that unasked. */
export function useWallet(info: NetworkInfo): Wallets {
  const [current, setCurrent] = useState<{ name: string; connection: Connection }>();
  const connectors = [
    useStore(discovered).filter(({ family }) => family === info.family),
    throwawayFor(info) ?? [],
  ].flat();
  const choice = saved<string>("wallet", info);

  const chosenId = choice.load();
  const chosen = connectors.find(({ id }) => id === chosenId);
  useEffect(() => {
    if (current || !chosen) return;
    chosen.connect(info, true).then(
      (connection) => connection && setCurrent((now) => now ?? { name: chosen.name, connection }),
      // The button is still there.
      () => {},
    );
  }, [chosen?.id]);

  useEffect(
    () =>
      current?.connection.watch?.((change) => {
        question.value?.answer(false);
        setCurrent(undefined);
        notice.set({
          kind: "problem",
          error: new InputError(`Your wallet's ${change} changed. Connect it again to go on.`),
        });
      }),
    [current],
  );

  return {
    connectors,
    ...current,
    async connect(connector) {
      const connection = await connector.connect(info, false);
      if (!connection) throw new InputError("The wallet shared no account. Unlock it, and try again.");
      choice.save(connector.id);
      setCurrent({ name: connector.name, connection });
    },
    disconnect() {
      choice.erase();
      setCurrent(undefined);
    },
  };
}
