import { OPERATIONS } from '../../src/management/operations.ts'
import { startGrantor, useGrantor } from './grantor.ts'
import { send } from './user-agent.ts'

export const API_TOKEN = 'an-api-token-for-tests-0123456789abcdef'

/** The management API, as a script calls it. A path is under /api/v1 unless it starts with /oauth2. */
export class Api {
  constructor(server, authorization = `SSWS ${API_TOKEN}`) {
    this.server = server
    this.authorization = authorization
  }

  /** The same API with another Authorization header, or with none for `null`. */
  as(authorization) {
    return new Api(this.server, authorization)
  }

  async call(method, path, body) {
    const url = new URL(
      /^(\/oauth2\/|\/api\/|http)/.test(path) ? path : `/api/v1${path}`,
      this.server.url,
    )
    const headers = {
      ...(this.authorization && { authorization: this.authorization }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
    }
    const text = typeof body === 'string' ? body : JSON.stringify(body)
    const answer = await send(url, { method, headers, body: text })
    requireDescribedShape(method, url.pathname, answer)
    return { ...answer, next: /<([^>]+)>; rel="next"/.exec(answer.headers.get('link'))?.[1] }
  }

  get = (path) => this.call('GET', path)
  post = (path, body) => this.call('POST', path, body)
  put = (path, body) => this.call('PUT', path, body)
  delete = (path) => this.call('DELETE', path)

  /** The body of a call that must succeed. */
  async ok(method, path, body) {
    const answer = await this.call(method, path, body)
    if (answer.status < 300) return answer.body
    throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`)
  }

  /** The items of every page. */
  async all(path) {
    const { body, next } = await this.get(path)
    return next && body.length > 0 ? [...body, ...(await this.all(next))] : body
  }
}

/** So every test also holds the server to its OpenAPI description. */
function requireDescribedShape(method, path, { status, body }) {
  if (status >= 300) return
  const fitting = OPERATIONS.filter((operation) => {
    const pattern = new RegExp(`^${operation.path.replaceAll(/\{\w+\}/g, '[^/]+')}/?$`)
    return operation.method === method && pattern.test(path)
  })
  const results = fitting.map(({ response }) => response?.safeParse(body) ?? { success: true })
  if (results.length > 0 && !results.some(({ success }) => success)) throw results[0].error
}

/** A refusal in short: its status, Okta's code, and all that it says. */
export function refusalOf({ status, body }) {
  const causes = body?.errorCauses?.map((cause) => cause.errorSummary) ?? []
  return [status, body?.errorCode, body?.errorSummary, ...causes].join(' ')
}

export function useManagedGrantor(config = {}, options = {}) {
  const grantor = useGrantor(config, { apiToken: API_TOKEN, ...options })
  return { grantor, api: new Api(grantor) }
}

export async function startManagedGrantor(config = {}, options = {}) {
  const grantor = await startGrantor(config, { apiToken: API_TOKEN, ...options })
  return { grantor, api: new Api(grantor) }
}
