import type { Profile } from '../../registry/profiles.ts'
import type { JwtKind } from '../jti.ts'

const IN_BOTH = '__proto__ acr auth_time cid cnf exp iat iss jti sid token_type ver'.split(' ')
const SET_BY_SERVER = {
  access: [...IN_BOTH, 'scp', 'uid', 'username'],
  id: [...IN_BOTH, ...'sub aud amr at_hash c_hash ds_hash nonce idp'.split(' ')],
}
/** What RFC 9068 uses in place of Okta's `cid`, `scp` and the user's `amr`. */
const IN_STANDARD_ACCESS_TOKEN = ['client_id', 'scope', 'amr']

/** Names that verifiers act on. An access token's `sub` can be configured. */
const FROM_CLAIMS = {
  access: ['aud', 'nbf', 'active'],
  id: ['nbf', 'azp', 'scp', 'events'],
}

/** Okta's further names and no others, since one refused command drops a hook's whole patch. */
const FROM_HOOKS = {
  access: 'groups as_uri authorization_details rpt rsi'.split(' '),
  id: 'groups client_id scope scopes role permissions group active may_act oid'.split(' '),
}
const ID_TOKEN_INTERNALS =
  /^(app_(id|type)|client_(ip|req_id|request_id|type|user_agent)|device_(compliance|id|known|managed|name|trust))$/

type TokenShape = Profile['tokenShape']

function isSetByServer(name: string, token: JwtKind, shape: TokenShape): boolean {
  const isStandard = token === 'access' && shape === 'standard'
  if (isStandard && IN_STANDARD_ACCESS_TOKEN.includes(name)) return true
  return SET_BY_SERVER[token].includes(name)
}

export function isReservedFromClaims(name: string, token: JwtKind, shape: TokenShape): boolean {
  return FROM_CLAIMS[token].includes(name) || isSetByServer(name, token, shape)
}

export function isReservedFromHooks(name: string, token: JwtKind, shape: TokenShape): boolean {
  const isInternal = token === 'id' && ID_TOKEN_INTERNALS.test(name)
  return isInternal || FROM_HOOKS[token].includes(name) || isSetByServer(name, token, shape)
}
