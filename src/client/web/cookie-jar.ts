import { createHash } from 'node:crypto'
import { parse, serialize } from 'cookie'
import type { WebSettings } from './options.ts'
import { appIdentity } from './sealer.ts'

/** With its name and attributes, a cookie then stays under the 4,096 bytes of RFC 6265 §6.1. */
const CHUNK_LENGTH = 3900
const MOST_CHUNKS = 16

/** Browsers share cookies among the ports of a host, so each app has names of its own. */
export function cookiePrefix(settings: WebSettings): string {
  const app = createHash('sha256').update(appIdentity(settings)).digest('hex').slice(0, 8)
  return `${settings.urls.home.protocol === 'https:' ? '__Host-' : ''}auth-${app}.`
}

/** One app's cookies in one request, and the changes that its response will carry. */
export class CookieJar {
  readonly #prefix: string
  readonly #header: string
  readonly #values: Record<string, string | undefined>
  readonly #changes = new Map<string, string>()
  readonly #onChange: (lines: string[]) => void

  /** `onChange` gets all the Set-Cookie lines so far, in place of those it got before. */
  constructor(prefix: string, header: string, onChange: (lines: string[]) => void) {
    this.#prefix = prefix
    this.#header = header
    this.#values = parse(header)
    this.#onChange = onChange
  }

  /** The bytes that cookies of other apps take up in the request. */
  get foreignBytes(): number {
    const pairs = this.#header.split(';')
    return pairs.filter((pair) => !pair.trimStart().startsWith(this.#prefix)).join(';').length
  }

  get(name: string): string | undefined {
    return this.#values[this.#prefix + name] || undefined
  }

  set(name: string, value: string, seconds: number): void {
    const line = serialize(this.#prefix + name, value, {
      path: '/',
      httpOnly: true,
      // Strict would keep cookies from the callback, which is a navigation from another site.
      sameSite: 'lax',
      secure: this.#prefix.startsWith('__Host-'),
      maxAge: Math.ceil(seconds),
    })
    this.#values[this.#prefix + name] = value
    this.#changes.set(name, line)
    this.#onChange([...this.#changes.values()])
  }

  clear(name: string): void {
    if (this.get(name)) this.set(name, '', 0)
  }

  /** The first chunk says how many there are, so one left by an overlapping response does no harm. */
  getChunked(name: string): string | undefined {
    const [count, first] = this.get(`${name}0`)?.split('~') ?? []
    const others = chunkNames(name).slice(1, Number(count))
    return first && first + others.map((chunk) => this.get(chunk) ?? '').join('')
  }

  setChunked(name: string, value: string, seconds: number): void {
    const count = Math.ceil(value.length / CHUNK_LENGTH)
    for (const [index, chunk] of chunkNames(name).entries()) {
      const part = value.slice(index * CHUNK_LENGTH, (index + 1) * CHUNK_LENGTH)
      if (part) this.set(chunk, index === 0 ? `${count}~${part}` : part, seconds)
      else this.clear(chunk)
    }
  }

  clearChunked(name: string): void {
    for (const chunk of chunkNames(name)) this.clear(chunk)
  }
}

function chunkNames(name: string): string[] {
  return Array.from({ length: MOST_CHUNKS }, (_, index) => `${name}${index}`)
}
