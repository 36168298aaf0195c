import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto'
import { isoCBOR } from '@simplewebauthn/server/helpers'

const FLAGS = { present: 0x01, verified: 0x04, synced: 0x18, withKey: 0x40 }

const sha256 = (data) => createHash('sha256').update(data).digest()
const text = (bytes) => Buffer.from(bytes).toString('base64url')

function optionsOn(page) {
  return JSON.parse(/data-options="([^"]+)"/.exec(page.text)[1].replaceAll('&quot;', '"'))
}

/** A browser and its authenticator, for one credential. Each method returns what the page would post. */
export class Passkey {
  id = randomBytes(16)
  keys = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  counter = 0

  constructor(readonly traits = {}) {}

  create(page, changes = {}) {
    const options = optionsOn(page)
    this.userHandle = options.user.id
    const facts = this.#facts(page, options, { type: 'webauthn.create', withKey: true, ...changes })
    const { x, y } = this.keys.publicKey.export({ format: 'jwk' })
    const coseKey = new Map([
      [1, 2],
      [3, -7],
      [-1, 1],
      [-2, Buffer.from(x, 'base64url')],
      [-3, Buffer.from(y, 'base64url')],
    ])
    const header = [authenticatorData(facts), Buffer.alloc(16), Buffer.from([0, this.id.length])]
    const attestation = new Map([
      ['fmt', facts.format ?? 'none'],
      ['attStmt', new Map(facts.statement)],
      ['authData', Buffer.concat([...header, this.id, isoCBOR.encode(coseKey)])],
    ])
    return this.#posted(facts, { attestationObject: text(isoCBOR.encode(attestation)) })
  }

  get(page, changes = {}) {
    const facts = this.#facts(page, optionsOn(page), { type: 'webauthn.get', ...changes })
    const data = authenticatorData(facts)
    const signed = Buffer.concat([data, sha256(clientData(facts))])
    return this.#posted(facts, {
      authenticatorData: text(data),
      signature: text(sign('sha256', signed, facts.privateKey)),
      userHandle: facts.userHandle,
    })
  }

  #facts(page, options, changes) {
    return {
      origin: new URL(page.url).origin,
      rpId: options.rpId ?? options.rp.id,
      challenge: options.challenge,
      present: true,
      verified: true,
      counter: this.traits.synced ? 0 : ++this.counter,
      privateKey: this.keys.privateKey,
      userHandle: this.userHandle,
      ...this.traits,
      ...changes,
    }
  }

  #posted(facts, rest) {
    const response = { clientDataJSON: text(clientData(facts)), ...rest }
    return { credential: JSON.stringify({ id: text(this.id), type: 'public-key', response }) }
  }
}

function clientData({ type, challenge, origin }) {
  return JSON.stringify({ type, challenge, origin })
}

/** WebAuthn §6.1 */
function authenticatorData(facts) {
  const rest = Buffer.alloc(5)
  for (const [name, bits] of Object.entries(FLAGS)) if (facts[name]) rest[0] |= bits
  rest.writeUInt32BE(facts.counter, 1)
  return Buffer.concat([sha256(facts.rpId), rest])
}
