import { sign } from 'node:crypto'
import { clientKey } from '../../support/client-keys.ts'

// A request is `{ method, path, params, query, form, json, headers, optional }`. `path` has `{names}`
// for its `params`, and `optional` lists, for each part, the fields that it could have besides.

/** Signs every JWT of the walk, so that a damaged one still has a good signature. */
export const KEY = clientKey('walk')

export function signedJwt(header, claims) {
  const parts = [header, claims].map((part) => Buffer.from(toJson(part)).toString('base64url'))
  const signer = { key: KEY.privateKey, dsaEncoding: 'ieee-p1363' }
  const signature = sign('sha256', Buffer.from(parts.join('.')), signer)
  return [...parts, signature.toString('base64url')].join('.')
}

/** Goes on the wire as it is, with no escaping. */
export class Raw {
  constructor(readonly text) {}
}

export function toJson(value) {
  let raw
  const text = JSON.stringify(value, (_key, inner) => {
    if (!(inner instanceof Raw)) return inner
    raw = inner.text
    return '(raw)'
  })
  return text.replace('"(raw)"', () => raw)
}

const escaped = (value) => (value instanceof Raw ? value.text : encodeURIComponent(value ?? ''))

function toPairs(fields = {}) {
  return Object.entries(fields)
    .flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value]))
    .map((pair) => pair.map(escaped).join('='))
    .join('&')
}

export function bodyOf({ body, json, form }) {
  return body ?? (json ? toJson(json) : toPairs(form))
}

/** The options of `rawRequest`. */
export function onTheWire(request) {
  const body = bodyOf(request)
  const path = request.path.replaceAll(/\{(\w+)\}/g, (_, name) => escaped(request.params[name]))
  const query = toPairs(request.query)
  const headers = {
    'content-type': request.json ? 'application/json' : 'application/x-www-form-urlencoded',
    ...request.headers,
    'content-length': Buffer.byteLength(body),
  }
  return {
    method: request.method,
    path: query ? `${path}?${query}` : path,
    headers: Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined)),
    body: Buffer.from(body),
  }
}
