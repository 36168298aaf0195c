import type { FactorMethod } from '../../directory/factor-methods.ts'
import { Refusal } from '../../http/refusal.ts'
import type { SignInState } from '../../signin/sign-in-state.ts'
import { list } from '../../text/quote.ts'
import { requireIssuedTo } from '../../tokens/grants.ts'
import { type GrantContext, requestedScopes } from '../grants/grant-type.ts'
import type { OAuthServices } from '../services.ts'
import { expired } from './refusals.ts'

/** The sign-in that an `mfa_token` stands for, and the methods that can carry it on. */
export async function requireWaitingSignIn(
  context: Omit<GrantContext, 'grantType'>,
  { signIns }: OAuthServices,
): Promise<{ state: SignInState; methods: FactorMethod[] }> {
  const state = await signIns.find('grant', context.parameters.require('mfa_token'))
  if (!state?.order || state.clientId === undefined) {
    throw expired('mfa_token', 'The mfa_token is unknown, used, withdrawn, or over 15 minutes old.')
  }
  context.trace.user = state.user
  const { order, clientId, step } = state
  requireIssuedTo(context, { serverId: order.serverId, clientId }, 'mfa_token')
  requireSameScopes(requestedScopes(context.parameters), order.scopes ?? [])
  if (step.next === 'factor') return { state, methods: step.methods }
  throw expired('mfa_token', 'Its sign-in no longer waits for a second factor.')
}

function requireSameScopes(sent: string[] | undefined, first: string[]): void {
  if (!sent) return
  if (sent.length === first.length && sent.every((name) => first.includes(name))) return
  throw new Refusal('invalid_scope', "The 'scope' must be that of the sign-in's first request.", {
    cause: `The sign-in began with the scopes ${list(first)}, and this request has others.`,
    fix: 'Send the same scopes, or none.',
  })
}
