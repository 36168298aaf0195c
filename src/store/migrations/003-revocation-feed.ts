import { SEQUENCE } from './002-audit-and-hooks.ts'

export function revocationFeed(engine: keyof typeof SEQUENCE): string[] {
  return [
    `create table revocation_feed (
      sequence ${SEQUENCE[engine]},
      server_id text,
      jti_prefix text not null,
      expires_at bigint not null
    )`,
    'create index revocation_feed_by_expiry on revocation_feed (expires_at)',
  ]
}
