/** The part of migration 6 that sums the audit log by the hour, for the console's charts. */
export const ACTIVITY = [
  `create table activity (
    id text not null primary key,
    hour bigint not null,
    kind text not null,
    total bigint not null,
    expires_at bigint not null
  )`,
  `insert into activity (id, hour, kind, total, expires_at)
    select cast(hour as text) || ' ' || kind, hour, kind, count(*), hour + 2678400000
    from (
      select published - published % 3600000 as hour, case
        when outcome = 'FAILURE' then 'refusal'
        when event_type = 'user.session.start' then 'sign-in'
        when event_type like '%.access_token' then 'token'
      end as kind
      from audit_events
    ) as events
    where kind is not null
    group by hour, kind`,
]
