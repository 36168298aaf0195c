import type { Profile } from '../../registry/profiles.ts'
import type { JwtKind } from '../jti.ts'

const IN_BOTH = 'acr auth_time cid cnf exp iat iss jti nbf sid token_type ver'.split(' ')
const IN_ACCESS_TOKEN = [...IN_BOTH, 'scp', 'uid', 'active', 'username']
const IN_ID_TOKEN = [...IN_BOTH, ...'sub aud amr azp at_hash c_hash nonce idp scp'.split(' ')]
/** What RFC 9068 uses in place of Okta's `cid`, `scp` and the user's `amr`. */
const IN_STANDARD_ACCESS_TOKEN = ['client_id', 'scope', 'amr']

/** Okta keeps further names from hooks, though a configured claim may have them. */
const FROM_HOOKS = {
  access: 'groups as_uri authorization_details rpt rsi'.split(' '),
  id: 'groups client_id scope scopes role permissions group active may_act oid'.split(' '),
}
const ID_TOKEN_INTERNALS =
  /^(app_(id|type)|client_(ip|req_id|request_id|type|user_agent)|device_(compliance|id|known|managed|name|trust))$/

type TokenShape = Profile['tokenShape']

function isSetByServer(name: string, token: JwtKind, shape: TokenShape): boolean {
  if (name === '__proto__') return true
  if (token === 'id') return IN_ID_TOKEN.includes(name)
  const isStandard = shape === 'standard' && IN_STANDARD_ACCESS_TOKEN.includes(name)
  return isStandard || IN_ACCESS_TOKEN.includes(name)
}

/** An access token's `sub` can be configured; its `aud` is the server's audience. */
export function isReservedFromClaims(name: string, token: JwtKind, shape: TokenShape): boolean {
  return name === 'aud' || isSetByServer(name, token, shape)
}

export function isReservedFromHooks(name: string, token: JwtKind, shape: TokenShape): boolean {
  const isInternal = token === 'id' && ID_TOKEN_INTERNALS.test(name)
  return isInternal || FROM_HOOKS[token].includes(name) || isSetByServer(name, token, shape)
}
