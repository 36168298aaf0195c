import type { Json, JsonObject } from '../../store/json.ts'

export interface ExpressionGroup {
  id: string
  name: string
  type: 'BUILT_IN' | 'OKTA_GROUP'
}

/** Everything an expression can see. */
export interface ExpressionContext {
  user?:
    | { id: string; status: string; profile: JsonObject; groups: readonly ExpressionGroup[] }
    | undefined
  appuser?: JsonObject | undefined
  /** What an identity provider says of a user. Only a mapping sees it, and sees nothing else. */
  idpuser?: JsonObject
  app: { id: string; clientId: string; profile: JsonObject }
  org: { name: string; subDomain: string }
  access: { scope: readonly string[]; nonce?: string }
  /** Milliseconds since the epoch. */
  now: number
}

type RootReader = (context: ExpressionContext) => Json

/**
 * The names an expression starts from. Fields are picked one by one, so a caller that passes a
 * whole client record does not expose its secret.
 */
export const ROOTS: ReadonlyMap<string, RootReader> = new Map<string, RootReader>([
  ['user', userValue],
  ['appuser', ({ user, appuser }) => (user && appuser ? appuser : null)],
  ['app', ({ app }) => ({ id: app.id, clientId: app.clientId, profile: app.profile })],
  ['org', ({ org }) => ({ name: org.name, subDomain: org.subDomain })],
  ['access', accessValue],
])

function userValue({ user }: ExpressionContext): Json {
  if (!user) return null
  // The profile goes first, so that an attribute named "id" or "status" cannot pose as the real one.
  return { ...user.profile, id: user.id, status: user.status, profile: user.profile }
}

function accessValue({ access: { scope, nonce } }: ExpressionContext): Json {
  return { scope: [...scope], ...(nonce !== undefined && { nonce }) }
}

export const GROUP_ATTRIBUTES: readonly string[] = ['id', 'type', 'name', 'profile']

export function groupValue({ id, type, name }: ExpressionGroup): JsonObject {
  return { id, type, name, profile: { name } }
}
