import { signed } from '../../support/saml-provider.ts'

const SIGNATURE = /<(\w+:)?Signature\b.*<\/\1Signature>/s

const VALUE_DAMAGE = {
  empty: () => '',
  long: (sound) => sound + 'x'.repeat(20_000),
  'with a NUL': (sound) => `${sound}&#0;`,
  'with half a character': (sound) => `${sound}&#xd800;`,
  'beyond Unicode': (sound) => `${sound}&#x110000;`,
  'with a line break': (sound) => `${sound}&#13;&#10;x-injected: 1`,
  'with marks': (sound) => `${sound}'&quot;]\\%_&lt;b>`,
  'with an unknown entity': (sound) => `${sound}&nothing;`,
  'a prototype': () => '__proto__',
  'an inherited name': () => 'constructor',
  'the first date': () => '0000-01-01T00:00:00Z',
  'the last date': () => '9999-12-31T23:59:59.999999Z',
  'no date': () => '2026-02-31T25:61:61Z',
}

const ELEMENT_DAMAGE = {
  missing: () => '',
  repeated: (sound) => sound + sound,
  'left open': (sound) => sound.replace(/<\/[^>]*>$|\/(?=>$)/, ''),
  emptied: (sound) => sound.replace(/^(<[^>]*>).*(<\/[^>]*>)$/s, '$1$2'),
  'without attributes': (sound) => sound.replace(/^(<[\w:]+)[^>]*?(\/?>)/, '$1$2'),
  nested: (sound) => `${'<a>'.repeat(900)}${sound}${'</a>'.repeat(900)}`,
  'in a comment': (sound) => `<!--${sound}-->`,
  'in CDATA': (sound) => `<![CDATA[${sound}]]>`,
  'after an instruction': (sound) => `<?a?>${sound}`,
}

const MALFORMED = ['left open', 'with an unknown entity']

/** Each pattern's last group is a place. A lookahead finds the elements within others too. */
const PARTS = [
  ['attribute', /="([^"]*)"/dg, VALUE_DAMAGE],
  ['text', />([^<\s][^<]*)</dg, VALUE_DAMAGE],
  ['element', /(?=<([\w:]+))(?=(<\1\b[^>]*\/>|<\1[ >].*?<\/\1>))/dgs, ELEMENT_DAMAGE],
]

const spansIn = (xml, pattern) => [...xml.matchAll(pattern)].map(({ indices }) => indices.at(-1))

/** The places within a request's SAML assertion, if it has one as `xml`. */
export function placesInXml({ xml = '' }) {
  return PARTS.flatMap(([kind, pattern, damage]) =>
    spansIn(xml, pattern).map(([start], index) => ({
      name: `${kind} ${index} at ${JSON.stringify(xml.slice(Math.max(0, start - 20), start + 20))}`,
      ways: Object.entries(damage).map(([name, harm]) => ({
        name,
        async apply(request) {
          const damaged = await damageAt(
            request.xml,
            spansIn(request.xml, pattern)[index],
            harm,
            name,
          )
          return { ...request, form: { ...request.form, assertion: encodeXml(damaged) } }
        },
      })),
    })),
  )
}

export const encodeXml = (xml) => Buffer.from(xml).toString('base64url')

/** Signs again where it can, so that the damage gets past the signature. */
async function damageAt(xml, [start, end], harm, name) {
  const damaged = xml.slice(0, start) + harm(xml.slice(start, end)) + xml.slice(end)
  const [signature] = SIGNATURE.exec(xml)
  const isTouched =
    start >= xml.indexOf(signature) && end <= xml.indexOf(signature) + signature.length
  if (isTouched || MALFORMED.includes(name)) return damaged
  return signed(damaged.replace(signature, '')).catch(() => damaged)
}
