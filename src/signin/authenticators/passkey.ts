import { isIP } from 'node:net'
import type { AuthenticationResponseJSON } from '@simplewebauthn/server'
import type { Factor } from '../../directory/factors.ts'
import type { User } from '../../directory/users.ts'
import { OverLimit } from '../../http/limit-refusals.ts'
import { messageOf } from '../../logging/operator-error.ts'
import { quote } from '../../text/quote.ts'
import { describeBrowser } from '../../text/user-agent.ts'
import type { Authenticator, Tools } from './authenticator.ts'
import {
  type Answered,
  badPasskey,
  readAssertion,
  readAttestation,
  spendChallenge,
} from './passkey-ceremony.ts'

/** COSE's numbers for ES256, EdDSA and RS256. */
export const PASSKEY_ALGORITHMS = [-7, -8, -257]

interface StoredPasskey {
  publicKey: string
  isDeviceBound: boolean
  /** WebAuthn's `uvInitialized`. Whoever finds a key that had no PIN could give it one. */
  checksUser: boolean
}

// Loaded on first use, since it takes half a second.
const webauthn = () => import('@simplewebauthn/server')

/** WebAuthn Level 3, §7.1 and §7.2 */
export const passkey: Authenticator = {
  factorType: 'passkey',
  allowsSeveral: true,
  isGuessable: false,
  // Browsers want a secure context, and a name as the relying party's id.
  isOffered({ url }) {
    const { protocol, hostname } = new URL(url)
    const isName = !isIP(hostname) && !hostname.startsWith('[')
    return isName && (protocol === 'https:' || /(^|\.)localhost$/.test(hostname))
  },

  async verify(occasion, tools, answer) {
    const assertion = readAssertion(answer)
    const factor = occasion.own.find(({ lookupKey }) => lookupKey === assertion.id)
    if (!factor) throw badPasskey(`The passkey is not one of ${occasion.user.login}.`)
    return verifyAssertion(assertion, factor, occasion, tools)
  },

  async enroll(occasion, tools, answer) {
    const response = readAttestation(answer)
    await refuseCertificates(response.response.attestationObject)
    const { verifyRegistrationResponse } = await webauthn()
    const { registrationInfo } = await verifyRegistrationResponse({
      ...expectations(occasion, tools),
      response,
      supportedAlgorithmIDs: PASSKEY_ALGORITHMS,
    }).catch(asRefusal)
    if (registrationInfo?.credential.id !== response.id) {
      throw badPasskey('Its registration does not verify.')
    }

    const { credential, credentialDeviceType, userVerified } = registrationInfo
    const isDeviceBound = credentialDeviceType === 'singleDevice'
    const stored: StoredPasskey = {
      publicKey: Buffer.from(credential.publicKey).toString('base64url'),
      isDeviceBound,
      checksUser: userVerified,
    }
    const label = describeBrowser(occasion.origin.userAgent)
    return {
      factor: {
        type: 'passkey',
        lookupKey: credential.id,
        label,
        secret: JSON.stringify(stored),
        counter: credential.counter,
      },
      isDeviceBound,
      isMultiFactor: userVerified,
    }
  },
}

/** Without a password: the passkey names its user, and must have checked them by a PIN or a fingerprint. */
export async function verifyPasskeyAlone(ceremony: Answered, tools: Tools, answer: string) {
  const assertion = readAssertion(answer)
  const [factor] = await tools.factors.withLookupKey(tools.queries, 'passkey', assertion.id)
  if (!factor) throw badPasskey('No user has this passkey.')
  const qualities = await verifyAssertion(assertion, factor, ceremony, tools)
  if (!qualities.isMultiFactor) {
    throw badPasskey('The passkey did not check its user, so it is only a second factor.')
  }
  return { factor, qualities }
}

export function isDeviceBound({ type, secret }: Factor): boolean {
  return type === 'passkey' && storedIn(secret).isDeviceBound
}

export function userHandleOf(user: Pick<User, 'id'>): string {
  return Buffer.from(user.id).toString('base64url')
}

async function verifyAssertion(
  response: AuthenticationResponseJSON,
  factor: Factor,
  ceremony: Answered,
  tools: Tools,
) {
  const ownHandle = userHandleOf({ id: factor.userId })
  if ((response.response.userHandle ?? ownHandle) !== ownHandle) {
    throw badPasskey('It names another user.')
  }
  const { publicKey, isDeviceBound, checksUser } = storedIn(factor.secret)
  const { verifyAuthenticationResponse } = await webauthn()
  const { verified, authenticationInfo } = await verifyAuthenticationResponse({
    ...expectations(ceremony, tools),
    response,
    credential: {
      id: factor.lookupKey,
      publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')),
      counter: factor.counter,
    },
  }).catch(asRefusal)
  if (!verified) throw badPasskey('Its signature does not verify.')

  // A passkey that is synced counts no signatures.
  const counter = authenticationInfo.newCounter || undefined
  if (await tools.factors.use(tools.queries, factor, ceremony.now, counter)) {
    return { isDeviceBound, isMultiFactor: checksUser && authenticationInfo.userVerified }
  }
  throw badPasskey('Its signature count went back, so it may have been copied.')
}

function expectations(ceremony: Answered, tools: Tools) {
  return {
    expectedChallenge: (challenge: string) => spendChallenge(ceremony, tools, challenge),
    expectedOrigin: tools.url,
    expectedRPID: new URL(tools.url).hostname,
    requireUserVerification: false,
  }
}

// We ask for no attestation, and the library would fetch whatever URLs a certificate names.
async function refuseCertificates(attestationObject: string): Promise<void> {
  if (await hasCertificates(attestationObject).catch(asRefusal)) {
    throw badPasskey('It has an attestation.')
  }
}

async function hasCertificates(attestationObject: string): Promise<boolean> {
  const { decodeAttestationObject } = await import('@simplewebauthn/server/helpers')
  const bytes = new Uint8Array(Buffer.from(attestationObject, 'base64url'))
  const decoded = decodeAttestationObject(bytes)
  const format = decoded.get('fmt')
  if (format === 'none') return false
  return format !== 'packed' || decoded.get('attStmt').get('x5c') !== undefined
}

function storedIn(secret: string): StoredPasskey {
  return JSON.parse(secret)
}

function asRefusal(error: unknown): never {
  if (error instanceof OverLimit) throw error
  throw badPasskey(`The passkey's answer is not good: ${quote(messageOf(error))}.`)
}
