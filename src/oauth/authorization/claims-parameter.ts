import { z } from 'zod'
import type { Parameters } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { AuthorizationRequest } from '../../signin/authorization-request.ts'
import { ACR_VALUES } from '../../signin/steps.ts'
import { userClaimNames } from '../../tokens/claims/user-claims.ts'
import { boundedText } from '../bounded-text.ts'

const MAX_LENGTH = 4096

const wish = z.object({
  essential: z.boolean().optional(),
  value: z.unknown().optional(),
  values: z.array(z.unknown()).optional(),
})
const wishes = z.record(z.string(), wish.nullable()).default({})
const claimsParameter = z.object({ id_token: wishes, userinfo: wishes })

type Wish = z.output<typeof wish> | null | undefined

/** Adds to a request what its `claims` parameter asks for (OIDC Core §5.5). */
export function withClaimsParameter(
  request: AuthorizationRequest,
  parameters: Parameters,
  server: AuthorizationServer,
): AuthorizationRequest {
  if (!server.profile.readsClaimsParameter) return request
  const text = boundedText(parameters, 'claims', MAX_LENGTH)
  if (text === undefined) return request
  const { id_token: idToken, userinfo } = parse(text)
  const known = [...userClaimNames(server.profile), ...server.claims.map(({ name }) => name)]
  const namesIn = (asked: object) => Object.keys(asked).filter((name) => known.includes(name))
  return {
    ...request,
    namedClaims: { idToken: namesIn(idToken), userinfo: namesIn(userinfo) },
    expectedUserId: expectedUser(idToken.sub, request.expectedUserId),
    acrValues: levels(idToken.acr, request.acrValues),
  }
}

function parse(text: string) {
  try {
    return claimsParameter.parse(JSON.parse(text))
  } catch {
    throw new Refusal('invalid_request', "The 'claims' is not a JSON object of requested claims.", {
      fix: 'Write it as {"userinfo": {"name": null}, "id_token": {"email": {"essential": true}}}.',
    })
  }
}

/** OIDC Core §5.5.1: nobody but the user of that `sub` may get an answer. */
function expectedUser(sub: Wish, hinted: string | undefined): string | undefined {
  const value = sub?.value
  if (value === undefined) return hinted
  if (typeof value === 'string' && value === (hinted ?? value)) return value
  throw new Refusal(
    'invalid_request',
    "The 'sub' in 'claims' must be a string, and that of the 'id_token_hint' if there is one.",
  )
}

/** OIDC Core §5.5.1.1: an essential level that can't be reached fails the request. */
function levels(acr: Wish, acrValues: string[] | undefined): string[] | undefined {
  const asked = acr?.values ?? (acr?.value === undefined ? undefined : [acr.value])
  if (asked === undefined) return acrValues
  const known = asked.flatMap((value) => ACR_VALUES.filter((level) => level === value))
  if (!acr?.essential) return acrValues?.length ? acrValues : known
  if (known.length > 0) return known
  throw new Refusal(
    'unmet_authentication_requirements',
    "The essential 'acr' in 'claims' names no level that this server knows.",
  )
}
