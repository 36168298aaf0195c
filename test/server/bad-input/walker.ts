import fc from 'fast-check'
import { rawRequest } from '../../support/raw-request.ts'
import { ENVELOPE, fieldsOf, UNESCAPED } from './damage.ts'
import { newAddress } from './forms.ts'
import { onTheWire } from './wire.ts'

const SEED = Number(process.env.FUZZ_SEED ?? 1)
/** How many times each field of each request is damaged. */
const ROUNDS = Number(process.env.WALK_ROUNDS ?? 1)
/** Not a measure of speed: it names the request that hangs. */
const PATIENCE = 30_000

const SECRET_NAME =
  /token$|secret|password|assertion|cookie|authorization|^dpop$|code$|verifier|attempt/i

/** Sends each target's sound request, and then damaged copies of it. */
export class Walker {
  /** Whatever went wrong, a line each. */
  findings = []
  /** The targets whose sound request was refused, so that their damaged ones may not get far. */
  refusals = new Map()
  /** The secrets that have been sent or received. */
  secrets = new Set()
  #seed = SEED

  constructor(readonly world) {}

  async walk(targets) {
    for (const target of targets) {
      await this.#visit(target).catch((error) => {
        this.findings.push(`${target.name}: ${error.message}`)
      })
      // Failed guesses have been counted against its user.
      if (!/^GET /.test(target.name)) this.world.forget()
    }
  }

  async #visit({ name, prepare }) {
    const sound = await prepare(this.world)
    const answer = await this.#send(name, sound)
    if (isRefusal(answer))
      this.refusals.set(name, `${answer.status} ${this.world.grantor.requests.at(-1).cause}`)

    for (const [place, way] of this.#choose(fieldsOf(sound))) {
      const request = await way.apply(await prepare(this.world))
      await this.#send(`${name}, ${place.name} ${way.name}`, request)
    }
  }

  /** In each round, one damage to every field and to two places of the envelope. */
  #choose(fields) {
    const damageAt = (place) => fc.tuple(fc.constant(place), fc.constantFrom(...place.ways))
    const inEnvelope = fc.constantFrom(...ENVELOPE).chain(damageAt)
    const round = fc.tuple(...fields.map(damageAt), inEnvelope, inEnvelope)
    this.#seed += 7919
    return fc.sample(round, { seed: this.#seed, numRuns: ROUNDS, unbiased: true }).flat()
  }

  async #send(label, request) {
    const { grantor } = this.world
    const answer = await rawRequest(grantor.url, {
      ...onTheWire({
        ...request,
        headers: { 'x-forwarded-for': newAddress(), ...request.headers },
      }),
      maxHeaderSize: 2 ** 20,
      signal: AbortSignal.timeout(PATIENCE),
    }).catch((error) => ({ status: error.code, headers: {}, text: '' }))
    const isJson = answer.headers['content-type']?.includes('json') && answer.text
    const body = isJson ? JSON.parse(answer.text) : undefined
    this.#noteSecrets([request, body, answer.headers])
    this.#judge(label, answer)

    const hasActed = request.method !== 'GET' || /logout|callback/.test(request.path)
    if (hasActed && answer.status < 400) {
      this.world.forget()
      await this.#lookAtResult(label, request, answer.headers.location ?? body?._links?.self?.href)
    }
    return answer
  }

  /** What was accepted must also be fit to show. */
  async #lookAtResult(label, { headers = {} }, link) {
    const { url } = this.world.grantor
    if (!link?.startsWith('/admin') && !link?.startsWith(`${url}/api/`)) return
    const { cookie = '', authorization = '' } = headers
    const options = { headers: { cookie, authorization } }
    this.#judge(`${label}, then its page`, await rawRequest(new URL(link, url).href, options))
  }

  #judge(label, { status, headers, text }) {
    const faults = this.world.grantor.faults.splice(0).map(({ cause }) => cause?.stack ?? cause)
    if (!(status < 500) || faults.length > 0)
      this.findings.push(`${label}: ${status} ${faults}`.slice(0, 700))
    if (headers['x-injected']) this.findings.push(`${label}: it wrote a header`)
    if (headers['content-type']?.includes('html') && UNESCAPED.test(text))
      this.findings.push(`${label}: it wrote markup`)
  }

  #noteSecrets(value, name = '') {
    if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) {
        this.#noteSecrets(inner, /^\d+$|^value$/.test(key) ? name : key)
      }
    } else if (typeof value === 'string' && SECRET_NAME.test(name) && !value.includes('://')) {
      // Of a JWT, only the signature is its own.
      for (const start of startsOfWords(value.replaceAll(/eyJ[\w-]*\./g, ''))) {
        if (/[A-Z]/.test(start)) this.secrets.add(start)
      }
    }
  }
}

/** A damaged secret still starts as the sound one does. */
export function startsOfWords(text) {
  return new Set(text.match(/[\w-]{24,}/g)?.map((word) => word.slice(0, 24)))
}

function isRefusal({ status, headers }) {
  return status >= 400 || /[?&#]error=/.test(headers.location)
}
