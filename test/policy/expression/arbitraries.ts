import fc from 'fast-check'

export const HOST_NAMES = [
  '__proto__',
  'constructor',
  'prototype',
  'toString',
  'valueOf',
  'hasOwnProperty',
  '__defineGetter__',
  'length',
]

const key = fc.constantFrom(...HOST_NAMES, 'profile', 'email', 'roles', 'office', 'scope', 'fuzz')
const root = fc.constantFrom('user', 'appuser', 'app', 'org', 'access')
const operator = fc.constantFrom(...'+ - == != < <= > >= AND || ?: matches'.split(' '))

/** The arguments of each function: t for text, l a list, n a number, x any value, c criteria. */
const SIGNATURES = Object.entries({
  'String.toUpperCase': 't',
  'String.toLowerCase': 't',
  'String.removeSpaces': 't',
  'String.len': 't',
  'String.append': 'tt',
  'String.join': 'ttx',
  'String.substring': 'tnn',
  'String.substringBefore': 'tt',
  'String.substringAfter': 'tt',
  'String.replace': 'ttt',
  'String.replaceFirst': 'ttt',
  'String.startsWith': 'tt',
  'String.stringContains': 'tt',
  'String.stringSwitch': 'tttt',
  'Arrays.size': 'l',
  'Arrays.isEmpty': 'l',
  'Arrays.clear': 'l',
  'Arrays.get': 'ln',
  'Arrays.contains': 'lx',
  'Arrays.add': 'lx',
  'Arrays.remove': 'lx',
  'Arrays.flatten': 'xx',
  'Arrays.toCsvString': 'l',
  'Convert.toInt': 'n',
  'Convert.toNum': 'n',
  'Time.now': '',
  'Groups.startsWith': 'ttn',
  'Groups.endsWith': 'ttn',
  'Groups.contains': 'ttn',
  'user.getInternalProperty': 't',
  'user.getGroups': 'c',
  'user.isMemberOf': 'c',
  isMemberOfGroup: 't',
  isMemberOfAnyGroup: 'tt',
  isMemberOfGroupName: 't',
  isMemberOfGroupNameStartsWith: 't',
  isMemberOfGroupNameContains: 't',
  isMemberOfGroupNameRegex: 't',
})

const quote = (text) => `'${text.replaceAll("'", "''")}'`

/** A template tag: source text with an arbitrary in each gap. */
function form(pieces, ...gaps) {
  return fc.tuple(...gaps).map((values) => String.raw(pieces, ...values))
}

const text = fc.oneof(key, fc.constantFrom('', 'OKTA', 'id', '.*'), fc.string()).map(quote)
const number = fc.constantFrom('0', '1', '2', '-1', '0.5', '1e308')
const leaf = fc.oneof(text, number, root, form`${root}.${key}`, fc.constantFrom('true', 'null'))

/** Expressions that parse. Arguments mostly have the right type, so that function bodies run. */
export const grammaticalSource = fc.letrec((tie) => {
  const any = tie('any')
  const mostly = (arbitrary) => fc.oneof({ arbitrary, weight: 3 }, any)
  const list = fc.oneof(form`{${any}, ${any}}`, fc.constant('user.roles'))
  const criteria = form`{${fc.constantFrom('"group.id"', '"group.profile.name"')}: ${mostly(text)}}`
  const kinds = { t: mostly(text), l: mostly(list), n: mostly(number), c: mostly(criteria), x: any }
  const calls = SIGNATURES.map(([name, signature]) => {
    const args = fc.tuple(...[...signature].map((kind) => kinds[kind]))
    return args.map((values) => `${name}(${values.join(', ')})`)
  })
  return {
    any: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      leaf,
      list,
      { arbitrary: fc.oneof(...calls), weight: 5 },
      form`{${key}: ${any}}`,
      form`(${any}).${key}`,
      form`(${any})[${any}]`,
      form`${list}.![${fc.oneof(key, any)}]`,
      form`(${any} ${operator} ${any})`,
      form`(${fc.constantFrom('!', '-')}${any})`,
      form`(${any} == null ? ${any} : ${any})`,
      form`getFilteredGroups({"00gOps"}, ${fc.oneof(form`group.${key}`, any).map(quote)}, 9)`,
    ),
  }
}).any

const symbol = fc.constantFrom(...`. .![ [ ] ( ) { } , : ? ! ' "`.split(' '))

export const tokenSoup = fc
  .array(fc.oneof(symbol, operator, key, leaf), { maxLength: 12 })
  .map((tokens) => tokens.join(' '))

/** A good expression with a piece cut out or a symbol put in. */
export const damagedSource = fc
  .tuple(grammaticalSource, fc.nat(), fc.nat(3), fc.option(symbol, { nil: '' }))
  .map(([source, where, cut, added]) => {
    const start = where % source.length
    return source.slice(0, start) + added + source.slice(start + cut)
  })

/** Profile data, with host names among its own keys. */
export const profileValue = fc
  .oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(key, fc.jsonValue({ maxDepth: 1 })))
  .map((value) => JSON.parse(JSON.stringify(value)))
