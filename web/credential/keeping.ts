// The page's keys and credential. They are samples, so localStorage will do.
import { useState } from "preact/hooks";
import { type Credential, CredentialKey, type CredentialKeyFile } from "../../sdk/index.ts";
import { saved } from "../state/saved.ts";
import { useSession } from "../state/session.ts";

export interface Kept {
  issuerKey: CredentialKeyFile;
  holderKey: CredentialKeyFile;
  credential?: Credential;
  requestId?: string;
}

/** Saves the changes before it shows them. */
export type Keep = (changes: Partial<Kept>) => void;

export function useKept(address: string): [Kept, Keep] {
  const store = saved<Kept>("credential", useSession().info, address);
  const [kept, setKept] = useState<Kept>(
    () => store.load() ?? { issuerKey: new CredentialKey().toFile(), holderKey: new CredentialKey().toFile() },
  );
  function keep(changes: Partial<Kept>): void {
    const next = { ...kept, ...store.load(), ...changes };
    store.save(next);
    setKept(next);
  }
  return [kept, keep];
}
