export const orderbook = `
  create table orders (
    network text collate "C" not null,
    order_id text collate "C" not null,
    -- The event that made it, which orders equal prices.
    event bigint not null,
    seller text collate "C" not null,
    token text collate "C" not null,
    decimals integer not null,
    amount numeric not null,
    currency text collate "C" not null,
    rate numeric not null,
    method text collate "C" not null,
    min_fill numeric not null,
    bond numeric not null,
    payment_window integer not null,
    expires_at bigint not null,
    payee numeric not null,
    attestor text collate "C" not null,
    filled numeric not null default 0,
    reserved numeric not null default 0,
    is_cancelled boolean not null default false,
    status text generated always as (
      case when is_cancelled then 'cancelled' when filled = 0 then 'open'
        when filled < amount then 'partially-filled' else 'filled' end
    ) stored,
    changed_at timestamptz not null default now(),
    primary key (network, order_id)
  );
  create index orders_by_price on orders (network, rate, event);
  create index orders_by_seller on orders (network, seller, rate, event);
  create index orders_by_market on orders (network, token, currency, rate, event);
  create index orders_on_offer on orders (network, token, currency, rate, event)
    where status in ('open', 'partially-filled');

  create table reservations (
    network text collate "C" not null,
    reservation_id text collate "C" not null,
    event bigint not null,
    order_id text collate "C" not null,
    buyer text collate "C" not null,
    seller text collate "C" not null,
    amount numeric not null,
    fiat_amount numeric not null,
    pay_by bigint not null,
    status text not null default 'live',
    primary key (network, reservation_id)
  );
  create index reservations_in_order on reservations (network, event);
  create index reservations_by_order on reservations (network, order_id, event);
  create index reservations_by_buyer on reservations (network, buyer, event);
  create index reservations_by_seller on reservations (network, seller, event);

  -- No chain has these, so a reindex leaves them.
  create table payees (
    network text collate "C" not null,
    order_id text collate "C" not null,
    sealed text not null,
    primary key (network, order_id)
  );
`;
