import { isRecord, isText } from '../../client/checks.ts'
import { assertionFields } from '../../client/provider/assertion.ts'
import { basicCredentials } from '../../client/provider/basic-credentials.ts'
import { quote, VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { JsonObject } from '../values.ts'

const LARGEST_ANSWER = 1024 * 1024

interface Call<T> {
  /** Completes "Could not ...". */
  purpose: string
  /** Where the provider publishes it. Absent if it doesn't. */
  url: string | undefined
  /** Tried after a 404. */
  otherUrl?: string
  /** Makes it a POST with this API's credentials. */
  form?: Record<string, string>
  /** Throws an error that says what is wrong with the answer. */
  read(body: JsonObject, headers: Headers): T
}

/** Every call to the provider: limited in time and size, and never redirected. */
export class Connection {
  readonly #settings: Settings

  constructor(settings: Settings) {
    this.#settings = settings
  }

  async call<T>({ purpose, url, otherUrl, form, read }: Call<T>): Promise<T> {
    let target: URL | undefined
    try {
      if (url === undefined) throw new Error("the provider's metadata names no endpoint for it")
      target = this.#locate(url)
      let answer = await this.#send(target, form)
      if (answer.status === 404 && otherUrl) answer = await this.#send(this.#locate(otherUrl), form)

      const { status, headers, body } = answer
      const credential = this.#settings.privateKey ? 'privateKey' : 'clientSecret'
      if (status !== 200) throw new Error(describeRefusal(status, body, form && credential))
      if (!body) throw new Error('the answer is not a JSON object')
      return read(body, headers)
    } catch (cause) {
      const place = target ? ` at ${target.origin}${target.pathname}` : ''
      const message = `Could not ${purpose}${place}: ${this.#describeFailure(cause)}.`
      const error = new VerificationError('provider_unavailable', message, { cause })
      this.#settings.report(error)
      throw error
    }
  }

  #locate(published: string): URL {
    const { issuer, internalUrl, allowsHttp } = this.#settings
    const url = internalUrl ? relocate(published, issuer, internalUrl) : new URL(published)
    if (url.protocol === 'https:' || (url.protocol === 'http:' && allowsHttp)) return url
    throw new Error(`${quote(url.href)} is not an https URL`)
  }

  async #send(url: URL, form: Record<string, string> | undefined) {
    const signed = form && (await this.#withCredentials(form))
    const response = await fetch(url, {
      method: form ? 'POST' : 'GET',
      headers: { accept: 'application/json', ...signed?.headers },
      body: signed && new URLSearchParams(signed.form),
      redirect: 'manual',
      signal: AbortSignal.timeout(this.#settings.timeoutMs),
    })
    return { status: response.status, headers: response.headers, body: await readBody(response) }
  }

  async #withCredentials(form: Record<string, string>) {
    const { clientId, clientSecret, privateKey, assertionAudience: audience, now } = this.#settings
    if (!privateKey) {
      return { form, headers: { authorization: basicCredentials(clientId, clientSecret) } }
    }
    const assertion = await assertionFields(privateKey, { clientId, audience, now })
    return { form: { ...form, ...assertion } }
  }

  #describeFailure(error: unknown): string {
    if (!(error instanceof Error)) return String(error)
    if (error.name === 'TimeoutError') return `no answer within ${this.#settings.timeoutMs} ms`
    // The message of fetch is always "fetch failed"; the network's reason is its cause.
    const reason: NodeJS.ErrnoException = error.cause instanceof Error ? error.cause : error
    return reason.message || (reason.code ?? error.message)
  }
}

/** An `internalUrl` with a path stands for the whole issuer, and one without for its origin. */
function relocate(published: string, issuer: string, internalUrl: URL): URL {
  const url = new URL(published)
  const base = new URL(issuer)
  if (url.origin !== base.origin) return url

  const issuerPath = base.pathname.replace(/\/$/, '')
  const internalPath = internalUrl.pathname.replace(/\/$/, '')
  const isBelowIssuer = internalPath !== '' && url.pathname.startsWith(`${issuerPath}/`)
  const path = isBelowIssuer ? internalPath + url.pathname.slice(issuerPath.length) : url.pathname
  return new URL(internalUrl.origin + path + url.search)
}

async function readBody(response: Response): Promise<JsonObject | undefined> {
  const chunks: Uint8Array[] = []
  let size = 0
  const write = (chunk: Uint8Array) => {
    size += chunk.length
    if (size > LARGEST_ANSWER) throw new Error('the answer is larger than 1 MiB')
    chunks.push(chunk)
  }
  await response.body?.pipeTo(new WritableStream({ write }))
  try {
    const body: unknown = JSON.parse(Buffer.concat(chunks).toString())
    return isRecord(body) ? body : undefined
  } catch {
    return undefined
  }
}

function describeRefusal(status: number, body: JsonObject | undefined, credential?: string) {
  if (status >= 300 && status < 400) return 'the answer is a redirect, and none is followed'
  const code = isText(body?.error) ? ` ${quote(body.error)}` : ''
  const blamesClient = credential && (status === 401 || body?.error === 'invalid_client')
  return `the answer is ${status}${code}${blamesClient ? `; check clientId and ${credential}` : ''}`
}
