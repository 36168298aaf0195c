import { setTimeout as delay } from 'node:timers/promises'
import * as oidc from 'openid-client'
import { isSafeTransport } from '../checks.ts'
import { AuthError, cancelled } from '../errors.ts'
import type { SignIn } from '../tokens.ts'
import type { Settings } from './options.ts'
import type { Provider } from './provider.ts'
import { signInFrom } from './sign-in.ts'
import { moveOrigin } from './transport.ts'

/** What a person needs to approve a sign-in on another device. */
export interface DeviceCode {
  readonly userCode: string
  /** The page on which to enter the code. */
  readonly verificationUri: string
  /** The same page with the code filled in, if the provider has one. */
  readonly verificationUriComplete?: string | undefined
  /** Milliseconds since 1970, by this process's clock. */
  readonly expiresAt: number
}

interface Authorization {
  code: DeviceCode
  deviceCode: string
  /** Seconds between polls. */
  interval: number
}

const GRANT_TYPE = 'urn:ietf:params:oauth:grant-type:device_code'
/** RFC 8628 §3.2 and §3.5, in seconds. */
const USUAL_INTERVAL = 5
const SLOW_DOWN = 5
const LONGEST_LIFE = 86_400

/** RFC 8628 §3.1. */
export async function startDeviceSignIn(provider: Provider): Promise<Authorization> {
  const { settings } = provider
  await provider.requireEndpoint('device_authorization_endpoint')
  const answer = await provider.call(
    (config) => oidc.initiateDeviceAuthorization(config, provider.request),
    { endpoint: 'deviceAuthorization' },
  )
  // A terminal would obey control characters.
  if (/\p{C}/u.test(answer.user_code)) {
    throw new AuthError('invalid_response', `${settings.name} sent a code that can't be shown.`)
  }
  const { verification_uri: page, verification_uri_complete: filledPage } = answer
  const code = {
    userCode: answer.user_code,
    verificationUri: publicUrl(page, settings),
    verificationUriComplete: filledPage && publicUrl(filledPage, settings),
    expiresAt: settings.now() + Math.min(answer.expires_in, LONGEST_LIFE) * 1000,
  }
  const interval = Math.max(answer.interval ?? USUAL_INTERVAL, 1)
  return { code, deviceCode: answer.device_code, interval }
}

/** RFC 8628 §3.4. openid-client's own loop would give up at the first failed connection. */
export async function finishDeviceSignIn(
  provider: Provider,
  { code, deviceCode, interval }: Authorization,
  signal: AbortSignal | undefined,
): Promise<SignIn> {
  const { now } = provider.settings
  const dpopKey = await provider.newDpopKey()
  const grant = (config: oidc.Configuration) =>
    oidc.genericGrantRequest(config, GRANT_TYPE, { device_code: deviceCode })
  let seconds = interval
  let outage: AuthError | undefined

  while (now() + seconds * 1000 < code.expiresAt) {
    await delay(seconds * 1000, undefined, { signal }).catch(() => Promise.reject(cancelled()))
    const answer = await provider.call(grant, { sent: [deviceCode], dpopKey }).catch(keepIfInterim)
    if (!(answer instanceof AuthError)) return signInFrom(provider, answer, dpopKey)
    outage = answer.code === 'provider_unavailable' ? answer : undefined
    if (outage || answer.providerError === 'slow_down') seconds += SLOW_DOWN
  }
  throw outage ?? expired()
}

/** §3.5. Any other error ends the polling. */
function keepIfInterim(error: AuthError): AuthError {
  const { code, providerError } = error
  const isWaiting = providerError === 'authorization_pending' || providerError === 'slow_down'
  if (isWaiting || code === 'provider_unavailable') return error
  throw providerError === 'expired_token' ? expired() : error
}

function expired(): AuthError {
  return new AuthError('cancelled', 'The code expired before anyone approved it.')
}

function publicUrl(given: string, { name, internalOrigin, allowHttp }: Settings): string {
  if (!URL.canParse(given) || !isSafeTransport(new URL(given), allowHttp)) {
    throw new AuthError('invalid_response', `The verification_uri of ${name} is not an https URL.`)
  }
  const { href } = new URL(given)
  return internalOrigin ? moveOrigin(href, internalOrigin, name) : href
}
