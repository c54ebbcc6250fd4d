import { useState } from "preact/hooks";
import { localSeconds } from "../state/clock.ts";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, type Unit, unitOf } from "../text/amounts.ts";
import { formatTime } from "../text/time.ts";
import { Card } from "../ui/card.tsx";
import { Pending } from "../ui/problem.tsx";

const [WIDTH, HEIGHT, MARGIN] = [320, 100, 4];

interface Point {
  time: number;
  total: bigint;
}

export function TotalLocked() {
  const { info, client } = useSession();
  const [token, setToken] = useState(info.tokens[0]?.address);
  const query = useQuery(async (): Promise<Point[]> => {
    if (!token) return [];
    const [past, present] = await Promise.all([
      client.read("vault/snapshots", { token, limit: 100 }),
      client.read("vault/tvl", { limit: 100 }),
    ]);
    const time = Math.max(localSeconds(), past.items[0]?.time ?? 0);
    const now = { time, total: present.items.find((it) => it.token === token)?.total ?? "0" };
    return [now, ...past.items].map(({ time, total }) => ({ time, total: BigInt(total) })).reverse();
  }, [token]);
  if (!token) return null;
  const [unit, points = []] = [unitOf(info, token), query.data];
  const latest = points.at(-1);
  const chooser = (
    <select aria-label="Token to chart" value={token} onChange={({ currentTarget }) => setToken(currentTarget.value)}>
      {info.tokens.map(({ address, symbol }) => (
        <option key={address} value={address}>
          {symbol}
        </option>
      ))}
    </select>
  );
  return (
    <Card title="Total locked" aside={chooser}>
      <Pending query={query} />
      {latest && <p class="figure">{formatAmount(latest.total, unit)}</p>}
      {points.length > 1 ? (
        <Chart points={points} unit={unit} />
      ) : (
        <p class="note">In all vaults together. A chart appears once the relayer has taken a snapshot.</p>
      )}
    </Card>
  );
}

/** Steps, since a total holds until the next snapshot. The scale starts at zero. */
function Chart({ points, unit }: { points: Point[]; unit: Unit }) {
  const [first, last] = [points[0] as Point, points.at(-1) as Point];
  const { total: peak } = points.reduce((top, point) => (point.total > top.total ? point : top));
  const x = ({ time }: Point): number => ((time - first.time) / (last.time - first.time || 1)) * (WIDTH - MARGIN);
  const y = ({ total }: Point): number => HEIGHT - (Number(total) / (Number(peak) || 1)) * (HEIGHT - MARGIN);
  const line = `M0 ${y(first)}${points.map((point) => `H${x(point)}V${y(point)}`).join("")}`;
  const story = `From ${formatAmount(first.total, unit)} on ${formatTime(first.time)} to ${formatAmount(last.total, unit)} now`;
  return (
    <figure class="chart">
      <small>Peak {formatAmount(peak, unit)}</small>
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT + 1}`} role="img" aria-label={story}>
        <path class="area" d={`${line}V${HEIGHT}H0Z`} />
        <path class="line" d={line} />
        <circle cx={x(last)} cy={y(last)} r="3" />
      </svg>
      <figcaption>
        <span>{formatTime(first.time)}</span>
        <span>now</span>
      </figcaption>
    </figure>
  );
}
