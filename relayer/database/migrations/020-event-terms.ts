// The functions are the only place where terms are made, and relayer/events/terms.ts spells the same texts to find them.
export const eventTerms = String.raw`
  -- Set on an event that a rebuild stored again, with nothing changed before it: the id that it first had.
  alter table events add column first_id bigint;
  -- From when an index is begun or emptied, until it first reaches the node's head.
  alter table index_cursors add column is_filling boolean not null default false;

  -- A term is a hash of "NETWORK MODULE NAME", or of "NETWORK MODULE NAME.FIELD=VALUE". So a row has one size, whatever
  -- an event holds, and the events with one value lie together, in their order.
  create table event_terms (term bigint not null, event bigint not null);

  create function event_term(spelt text) returns bigint language sql immutable parallel safe
    as $$ select ('x' || left(md5(spelt), 16))::bit(64)::bigint $$;

  -- JSON's escapes are defused first, since PostgreSQL refuses to read a NUL or a lone surrogate out of one.
  create function terms_of_event(network text, module text, name text, fields json) returns setof bigint
    language sql immutable parallel safe as $$
    with recursive part (path, value, kind) as (
      select network || ' ' || module || ' ' || name,
        replace(replace(replace(fields::text, E'\\\\', '%5c'), E'\\"', '%22'), E'\\', '%')::json, json_typeof(fields)
      union all
      select path || child.step, child.value, json_typeof(child.value) from part, lateral (
        select '.' || key, value from json_each(part.value) where kind = 'object'
        union all select '', value from json_array_elements(part.value) where kind = 'array') as child (step, value)
      where kind in ('object', 'array'))
    select event_term(path || '=' || coalesce(value #>> '{}', 'null')) from part where kind not in ('object', 'array')
    union all select event_term(network || ' ' || module || ' ' || name) $$;

  -- A draft's network has a space in its name, and is never searched.
  insert into event_terms
    select distinct term, id from events, terms_of_event(network, module, name, fields) term where network not like '% %';
  alter table event_terms add primary key (term, event);

  -- By triggers, so that the terms hold whoever writes: a restore, or a relayer of an earlier version.
  create function add_event_terms() returns trigger language plpgsql set jit = off as $$ begin
    insert into event_terms
      select distinct term, id from added, terms_of_event(network, module, name, fields) term where network not like '% %'
      order by term, id;
    return null;
  end $$;
  create trigger add_terms after insert on events referencing new table as added
    for each statement execute function add_event_terms();

  create function drop_event_terms() returns trigger language plpgsql set jit = off as $$ begin
    -- A scan is quicker for many. And for a network that is emptied, it does not count on the events being undamaged.
    if exists (select from gone where network not like '% %' group by network
        having count(*) > 1000 or not exists (select from events where network = gone.network)) then
      delete from event_terms where event in (select id from gone);
    else
      delete from event_terms where ctid = any (array(
        select (select ctid from event_terms where (term, event) = (own, id))
        from gone, terms_of_event(network, module, name, fields) own where network not like '% %'));
    end if;
    return null;
  end $$;
  create trigger drop_terms after delete on events referencing old table as gone
    for each statement execute function drop_event_terms();
`;
