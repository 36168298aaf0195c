import { z } from 'zod'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import type { Profile } from '../../registry/profiles.ts'
import { isJsonObject, type Json, nestsDeeperThan } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { MINUTE, SECOND, toSeconds } from '../../time/clock.ts'
import { isReservedFromHooks } from '../claims/reserved.ts'
import type { Draft, Drafts } from '../drafts.ts'
import type { JwtKind } from '../jti.ts'
import { HookFailure } from './hook-failure.ts'
import { applyEdit, type Edit, parsePointer } from './json-patch.ts'

const MIN_LIFETIME = 5 * MINUTE
const MAX_DEPTH = 32

const TOKEN_OF_COMMAND = {
  'com.okta.access.patch': 'access',
  'com.okta.identity.patch': 'id',
} as const

const operationSchema = z.object({
  op: z.enum(['add', 'replace', 'remove']),
  path: z.string(),
  value: z.custom<Json>().optional(),
})
const commandSchema = z.object({
  type: z.enum(['com.okta.access.patch', 'com.okta.identity.patch']),
  value: z.array(operationSchema),
})
const answerSchema = z.object({ commands: z.array(commandSchema).nullish() })

type Operation = z.infer<typeof operationSchema>

/** The reason that a hook gave for refusing the token, if it did refuse. */
export function denialIn(answer: unknown): string | undefined {
  if (!isJsonObject(answer) || !answer.error) return undefined
  const summary = isJsonObject(answer.error) ? answer.error.errorSummary : undefined
  return (typeof summary === 'string' && summary) || 'The callback service returned an error.'
}

export function commandsIn(answer: unknown) {
  const parsed = answerSchema.safeParse(answer)
  if (parsed.success) return parsed.data.commands ?? []
  const where = parsed.error.issues[0]?.path.join('.') || 'the top level'
  throw new HookFailure(`its answer is not a list of patch commands (see ${where})`)
}

/** Patches copies of the drafts. One bad command fails them all. */
export function applyCommands<Tokens extends Drafts>(
  answer: unknown,
  drafts: Tokens,
  profile: Profile,
): Tokens {
  const patched = structuredClone(drafts)
  for (const command of commandsIn(answer)) {
    const kind = TOKEN_OF_COMMAND[command.type]
    const draft = patched[kind]
    const name = kind === 'id' ? 'ID' : kind
    if (!draft) throw new HookFailure(`it patches the ${name} token, and none is being issued`)
    for (const operation of command.value) applyOperation(operation, draft, kind, profile)
    requireSound(draft)
  }
  return patched
}

function applyOperation(operation: Operation, draft: Draft, kind: JwtKind, profile: Profile): void {
  try {
    if (operation.path === '/token/lifetime/expiration') setLifetime(operation, draft)
    else editClaim(operation, draft, kind, profile)
  } catch (error) {
    if (!(error instanceof HookFailure)) throw error
    throw new HookFailure(`in "${operation.op}" of ${quote(operation.path)}, ${error.message}`)
  }
}

function setLifetime({ op, value }: Operation, draft: Draft): void {
  const lifetime = Number.isInteger(value) ? Number(value) * SECOND : 0
  if (op !== 'replace' || lifetime < MIN_LIFETIME || lifetime > MAX_TOKEN_LIFETIME) {
    const range = `${toSeconds(MIN_LIFETIME)} to ${toSeconds(MAX_TOKEN_LIFETIME)}`
    throw new HookFailure(`a lifetime can only be replaced, with ${range} seconds`)
  }
  draft.lifetime = lifetime
  draft.claims.exp = Number(draft.claims.iat) + toSeconds(lifetime)
}

function editClaim(operation: Operation, draft: Draft, kind: JwtKind, profile: Profile): void {
  const [section, ...steps] = parsePointer(operation.path)
  const [name] = steps
  if (section !== 'claims' || !name) throw new HookFailure('the path is not under /claims/')
  if (isReservedFromHooks(name, kind, profile.tokenShape)) {
    throw new HookFailure('the claim is reserved')
  }
  applyEdit(draft.claims, steps, toEdit(operation))
}

function toEdit({ op, value }: Operation): Edit {
  if (op === 'remove') {
    if (value === undefined || value === null) return { op }
    throw new HookFailure('a value is given')
  }
  if (value === undefined) throw new HookFailure('the value is missing')
  return { op, value }
}

// A hook may change an access token's `sub` and `aud`, but not leave it without them.
function requireSound({ claims }: Draft): void {
  if (nestsDeeperThan(claims, MAX_DEPTH)) {
    throw new HookFailure(`it nests a claim more than ${MAX_DEPTH} levels deep`)
  }
  const isName = (value: Json | undefined) => typeof value === 'string' && value !== ''
  const audiences = Array.isArray(claims.aud) ? claims.aud : [claims.aud]
  if (!isName(claims.sub) || audiences.length === 0 || !audiences.every(isName)) {
    throw new HookFailure('it leaves the token without a usable "sub" or "aud"')
  }
}
