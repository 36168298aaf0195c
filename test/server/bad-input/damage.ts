import { decodeJwt, decodeProtectedHeader } from 'jose'
import { placesInXml } from './saml-damage.ts'
import { bodyOf, Raw, signedJwt, toJson } from './wire.ts'

// No damage makes a URL of another host or port, since the server calls some that it is given.

const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`
const HUGE = 'x'.repeat(40_000)

/** What a page holds only if it has failed to escape the damage "with marks". */
export const UNESCAPED = /"\\%_|<b>\{\{/

const TEXT_DAMAGE = {
  missing: () => undefined,
  empty: () => '',
  blank: () => ' ',
  huge: () => HUGE,
  // Text that doesn't compress, since PostgreSQL bounds the compressed size of an index entry.
  long: () =>
    Array.from({ length: 1200 }, (_, n) => ((n * n * 7919) % 46_649).toString(36)).join(''),
  'with a NUL': (sound) => `${sound}\0`,
  'with a line break': (sound) => `${sound}\r\nx-injected: 1`,
  'with marks': (sound) => `${sound}'"\\%_<b>{{}}`,
  'beyond Latin-1': (sound) => `${sound}İ\u202e😀`,
  'a prototype': () => '__proto__',
  'an inherited name': () => 'constructor',
  negative: () => '-1',
  'a huge number': () => '9'.repeat(30),
  'a fraction': () => '1.5',
  'a far date': () => '+275760-09-13T00:00:00.000Z',
}

const URL_DAMAGE = {
  ...TEXT_DAMAGE,
  'badly escaped': (sound) => new Raw(`${encodeURIComponent(sound)}%zz%`),
  'not UTF-8': (sound) => new Raw(`${encodeURIComponent(sound)}%ff%ed%a0%80`),
  nested: () => new Raw(nested(10_000)),
  'JSON with __proto__': () => '{"__proto__":{"polluted":true}}',
}

const FIELD_DAMAGE = { ...URL_DAMAGE, repeated: (sound) => [sound, sound] }

const JSON_DAMAGE = {
  ...TEXT_DAMAGE,
  'with half a character': (sound) => `${sound}\ud800`,
  null: () => null,
  true: () => true,
  'a number': () => -1.5,
  'a large number': () => 2 ** 53 - 1,
  'an endless number': () => new Raw('1e999'),
  'an empty list': () => [],
  'an empty object': () => ({}),
  'a list of null': () => [null],
  repeated: (sound) => (Array.isArray(sound) ? [...sound, ...sound] : [sound, sound]),
  nested: () => new Raw(nested(20)),
  'deeply nested': () => new Raw(nested(10_000)),
  'an object with __proto__': () => new Raw('{"__proto__":{"polluted":true}}'),
  'an object that is no text': () => ({ toString: 1, valueOf: 1, 'a\0': 1 }),
}

const HEADER_DAMAGE = {
  missing: () => undefined,
  empty: () => '',
  huge: (sound) => `${sound}${HUGE}`,
  repeated: (sound) => [sound, sound],
  'not UTF-8': (sound) => `${sound}\xff\xc0`,
  'badly escaped': (sound) => `${sound}%00%zz";=,`,
  'a prototype': () => '__proto__',
}

const BODY_DAMAGE = {
  missing: () => '',
  'cut short': (sound) => sound.slice(0, -1),
  'too large': (sound) => sound + ' '.repeat(70_000),
  'in UTF-16': (sound) => Buffer.from(sound, 'utf16le'),
  'not UTF-8': (sound) => Buffer.concat([Buffer.from(sound), Buffer.from([0xff, 0xc0])]),
  nested: () => nested(30_000),
  null: () => 'null',
}

const HEADERS = [
  ...['authorization', 'cookie', 'content-type', 'content-encoding', 'accept', 'origin', 'referer'],
  ...['dpop', 'user-agent', 'x-forwarded-for', 'sec-fetch-site', 'access-control-request-headers'],
]
const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

const ENCODINGS = [
  { pattern: /^\{".*\}$/, decode: JSON.parse, encode: toJson },
  {
    pattern: /^eyJ[\w-]+\.eyJ[\w-]+\.[\w-]+$/,
    decode: (jwt) => ({ header: decodeProtectedHeader(jwt), claims: decodeJwt(jwt) }),
    encode: ({ header = {}, claims = {} }) => signedJwt(header, claims),
  },
]

/** The places of a request's own input. A place has a `name`, and `ways` to damage a request there. */
export function fieldsOf(request) {
  const flat = (part, damage) =>
    [...new Set([...Object.keys(request[part] ?? {}), ...(request.optional?.[part] ?? [])])].map(
      (name) => place([part, name], damage),
    )
  const inJson = [...pathsIn(request.json), ...(request.optional?.json ?? [])]
  return [
    ...flat('params', URL_DAMAGE),
    ...flat('query', FIELD_DAMAGE),
    ...flat('form', FIELD_DAMAGE),
    ...[...new Map(inJson.map((path) => [path.join(), path])).values()].map((path) =>
      place(['json', ...path], JSON_DAMAGE),
    ),
    ...['form', 'query', 'headers'].flatMap((part) => placesWithin(request, part)),
    ...placesInXml(request),
  ]
}

/** The places that every request has. */
export const ENVELOPE = [
  ...HEADERS.map((name) => place(['headers', name], HEADER_DAMAGE)),
  place(['query', '__proto__'], FIELD_DAMAGE),
  place(['method'], Object.fromEntries(METHODS.map((method) => [method, () => method]))),
  {
    name: 'body',
    ways: waysOf(BODY_DAMAGE, (request, harm) => ({ ...request, body: harm(bodyOf(request)) })),
  },
]

function place(path, damage) {
  return {
    name: path.join('.'),
    ways: waysOf(damage, (request, harm) => change(request, path, harm)),
  }
}

function waysOf(damage, apply) {
  return Object.entries(damage).map(([name, harm]) => ({
    name,
    apply: (request) => apply(request, harm),
  }))
}

/** The members of the fields that are themselves JSON or a JWT. */
function placesWithin(request, part) {
  return Object.entries(request[part] ?? {}).flatMap(([name, text]) => {
    const { decode, encode } = ENCODINGS.find(({ pattern }) => pattern.test(text)) ?? {}
    return pathsIn(decode?.(text)).map((path) => ({
      name: [part, name, ...path].join('.'),
      ways: waysOf(JSON_DAMAGE, (sound, harm) =>
        change(sound, [part, name], (value) => encode(change(decode(value), path, harm))),
      ),
    }))
  })
}

function pathsIn(value) {
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, inner]) => [
    [key],
    ...pathsIn(inner).map((path) => [key, ...path]),
  ])
}

function change(value, [key, ...rest], harm) {
  if (key === undefined) return harm(value ?? 'a')
  const parent = value ?? (key === '0' ? [] : {})
  const changed = change(Object.hasOwn(parent, key) ? parent[key] : undefined, rest, harm)
  return Array.isArray(parent)
    ? Object.assign([...parent], { [key]: changed })
    : { ...parent, [key]: changed }
}
