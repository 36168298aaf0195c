import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Parameters } from '../../http/parameters.ts'
import type { Client } from '../../registry/clients.ts'
import { MFA_OOB, MFA_OTP } from '../../registry/grant-types.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { notAmong } from '../not-among.ts'

/** The values of `channel_hint`. E-mail is not one of Okta's. */
export const OOB_CHANNELS: FactorMethod[] = ['push', 'email', 'sms', 'voice']

export function servesDirectGrants(server: AuthorizationServer): boolean {
  return server.profile.servesPasswordGrant
}

/** The grant type that shows it as a second factor. Passkeys and recovery codes have none. */
export function secondGrantOf(method: FactorMethod): string | undefined {
  if (method === 'totp') return MFA_OTP
  return OOB_CHANNELS.includes(method) ? MFA_OOB : undefined
}

/** The client's grant types, less those that the request says it can't handle. */
export function grantsInReach({ grantTypes }: Client, supported: string[] | undefined): string[] {
  return grantTypes.filter((name) => supported?.includes(name) ?? true)
}

export function methodsInReach(methods: FactorMethod[], grants: string[]): FactorMethod[] {
  return methods.filter((method) => grants.some((name) => name === secondGrantOf(method)))
}

export function channelNamed(hint: string): FactorMethod {
  const channel = OOB_CHANNELS.find((name) => name === hint)
  if (channel) return channel
  throw notAmong('invalid_request', 'channel_hint', hint, OOB_CHANNELS)
}

/** A push is answered elsewhere, so its polls bring nothing. */
export function readBindingCode(parameters: Parameters, channel: FactorMethod): string {
  return channel === 'push' ? '' : parameters.require('binding_code')
}
