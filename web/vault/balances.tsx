import { tokenBalance } from "../../sdk/index.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, unitOf } from "../text/amounts.ts";
import { Table } from "../ui/table.tsx";

export function Balances({ owner }: { owner: string }) {
  const { info, client } = useSession();
  const query = useQuery(async () => {
    const { items } = await client.read("vault/balances", { owner, limit: 100 });
    const listed = info.tokens.map(({ address }) => address);
    const rows = [...new Set([...listed, ...items.map(({ token }) => token)])].map(async (token) => ({
      ...{ token, available: "0", locked: "0" },
      ...items.find((it) => it.token === token),
      // Without a node, or from a broken token, the vault's own figures are still worth showing.
      inWallet: await client
        .chain()
        .then((chain) => tokenBalance(chain, token, owner))
        .catch(() => undefined),
    }));
    return { items: await Promise.all(rows) };
  }, [owner]);
  const show = (token: string, amount?: bigint | string): string =>
    amount === undefined ? "unknown" : formatAmount(amount, unitOf(info, token));
  return (
    <Table
      query={query}
      empty="This network lists no token, and your vault has none."
      columns={[
        { name: "Token", cell: ({ token }) => <strong>{unitOf(info, token).symbol}</strong> },
        { name: "Available", isNumber: true, cell: (it) => <strong>{show(it.token, it.available)}</strong> },
        { name: "Locked", isNumber: true, cell: (it) => show(it.token, it.locked) },
        { name: "In wallet", isNumber: true, cell: (it) => show(it.token, it.inWallet) },
      ]}
    />
  );
}
