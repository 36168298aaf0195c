import { OperatorError } from '../../logging/operator-error.ts'
import { printable } from '../../text/quote.ts'

export interface Call {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE'
  /** With its query. */
  path: string
  body?: object
}

/** Carries a call to the API. A refusal is thrown as an `ApiError`. */
export type Transport = (call: Call) => Promise<{ body: unknown; next?: string }>

export type Query = Record<string, string | number | boolean | undefined>

export class ApiError extends OperatorError {
  constructor(
    readonly status: number,
    summary: string,
    causes: string[],
  ) {
    // Where there are causes, the summary is one of Okta's set phrases.
    super((causes.length > 0 ? causes : [summary]).map(printable).join('\n'))
  }
}

/** The management API as commands call it. A path is under /api/v1 unless it starts with /oauth2. */
export class ManagementApi {
  readonly #transport: Transport

  constructor(transport: Transport) {
    this.#transport = transport
  }

  get<T>(path: string, query?: Query): Promise<T> {
    return this.#call({ method: 'GET', path: fullPath(path, query) })
  }

  /** As `get`, with nothing in place of a 404. */
  find<T>(path: string): Promise<T | undefined> {
    return this.get<T>(path).catch((error) => {
      if (error instanceof ApiError && error.status === 404) return undefined
      throw error
    })
  }

  post<T>(path: string, body?: object, query?: Query): Promise<T> {
    return this.#call({ method: 'POST', path: fullPath(path, query), body })
  }

  put<T>(path: string, body?: object): Promise<T> {
    return this.#call({ method: 'PUT', path: fullPath(path), body })
  }

  delete(path: string, query?: Query): Promise<void> {
    return this.#call({ method: 'DELETE', path: fullPath(path, query) })
  }

  /** The items of a list. A page is fetched when the one before has been used up. */
  async *each<T>(path: string, query?: Query): AsyncGenerator<T> {
    let page: string | undefined = fullPath(path, query)
    while (page !== undefined) {
      const { body, next } = await this.#transport({ method: 'GET', path: page })
      if (!Array.isArray(body)) throw new OperatorError(`The answer to ${path} is not a list.`)
      yield* body as T[]
      const following: string | undefined = next === undefined ? undefined : pathOfLink(next)
      if (following === page) throw new OperatorError(`The pages of ${path} do not end.`)
      page = following
    }
  }

  async all<T>(path: string, query?: Query): Promise<T[]> {
    const items: T[] = []
    for await (const item of this.each<T>(path, query)) items.push(item)
    return items
  }

  async #call<T>(call: Call): Promise<T> {
    return (await this.#transport(call)).body as T
  }
}

/** A tag for paths, in which each value stays one segment: path`/users/${login}`. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  const lost = values.find((value) => /^\.{0,2}$/.test(value))
  if (lost !== undefined) throw new OperatorError(`"${lost}" cannot be used as a name or an id.`)
  return String.raw(parts, ...values.map(encodeURIComponent))
}

function fullPath(path: string, query: Query = {}): string {
  const search = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) search.set(name, String(value))
  }
  const base = path.startsWith('/oauth2/') ? path : `/api/v1${path}`
  return search.size > 0 ? `${base}?${search}` : base
}

/** A link names the server's public URL, which need not be the one that was given the token. */
function pathOfLink(link: string): string {
  const { pathname, search } = new URL(link, 'http://any')
  return pathname + search
}
