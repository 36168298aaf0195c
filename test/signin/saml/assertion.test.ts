import { decodeJwt } from 'jose'
import { describe, expect, test } from 'vitest'
import { outcome, quickExample } from '../../support/back-channel.ts'
import { ADA, BEN } from '../../support/example.ts'
import { expectRefusal, serviceClient } from '../../support/exchange.ts'
import { useGrantor } from '../../support/grantor.ts'
import {
  assertionXml,
  PARTNER,
  PARTNER_KEY,
  SAML_BEARER,
  samlKey,
  signed,
  tradeSaml,
} from '../../support/saml-provider.ts'

const OTHER_KEY = await samlKey()
const GATEWAY = serviceClient('gateway', [SAML_BEARER])
const CHANGING = {
  ...PARTNER,
  name: 'Changing its key',
  issuer: 'urn:changing',
  audience: 'urn:grantor',
  certificates: [PARTNER_KEY.base64, OTHER_KEY.pem],
}

const grantor = useGrantor(
  quickExample((config) => {
    config.clients.push(GATEWAY)
    config.identityProviders = [PARTNER, CHANGING]
  }),
)

const trade = (xml, fields) => tradeSaml(grantor.at(), GATEWAY, xml, fields)
const sound = (options) => assertionXml(grantor, options)
const refused = (response, cause) => expectRefusal(grantor, response, '400 invalid_grant', cause)
const fromNow = (seconds) => new Date(grantor.now() + seconds * 1000).toISOString()
const SIGNATURE = /<ds:Signature.*<\/ds:Signature>/s

// Each of these returns an edit of the XML, which fails when it finds nothing to change.
const replacing = (pattern, text) => (xml) => {
  const edited = xml.replace(pattern, text)
  if (edited === xml) throw new Error(`Nothing fits ${pattern}`)
  return edited
}
const without = (name) =>
  replacing(new RegExp(`<saml:${name}\\b([^>]*/>|.*</saml:${name}>)`, 's'), '')
const adding = (parent, child) => replacing(`</saml:${parent}>`, `${child}$&`)
const attribute = (element, name) => new RegExp(`(<saml:${element} [^>]*?)${name}="[^"]*"`)
const unset = (element, name) => replacing(attribute(element, name), '$1')
const set = (element, name, value) => (xml) => {
  const text = typeof value === 'number' ? fromNow(value) : value
  return replacing(attribute(element, name), `$1${name}="${text}"`)(xml)
}
const both = (first, second) => (xml) => second(first(xml))
const audience = (text) => replacing(/(?<=<saml:Audience>)[^<]*/, text)
const DATA = 'SubjectConfirmationData'
const ELSEWHERE = '<saml:Audience>https://other.test</saml:Audience>'

describe('what the provider signed', () => {
  test.each([
    ['a default namespace', (xml) => xml.replaceAll(/saml:|:saml(?==)/g, '')],
    [
      'a declaration and Windows line ends',
      (xml) => `<?xml version="1.0"?>\n${xml}`.replaceAll('\n', '\r\n'),
    ],
    ['a login in capitals, on a line of its own', replacing(ADA.login, '\n ADA@Example.com\n')],
    ['the token endpoint as its audience', audience('$&/v1/token')],
    ['a second audience', adding('AudienceRestriction', ELSEWHERE)],
    ['OneTimeUse', adding('Conditions', '<saml:OneTimeUse/>')],
    ['no confirmation data', without(DATA)],
    ['an end in its confirmation alone', unset('Conditions', 'NotOnOrAfter')],
    ['no AuthnStatement', without('AuthnStatement')],
    [
      'a clock that is a minute ahead',
      both(set('Conditions', 'NotBefore', 60), set('Assertion', 'IssueInstant', 60)),
    ],
    ['a time with an offset', set('Conditions', 'NotBefore', '2020-01-01T00:00:00.1234567+02:00')],
    [
      '300 groups with accents and ampersands',
      adding(
        'Assertion',
        `<saml:AttributeStatement><saml:Attribute Name="groups">${'<saml:AttributeValue>R&amp;D é</saml:AttributeValue>'.repeat(300)}</saml:Attribute></saml:AttributeStatement>`,
      ),
    ],
  ])('may have %s', async (_, edit) => {
    const { body } = await trade(await signed(edit(sound())))

    expect(decodeJwt(body.access_token).sub).toBe(ADA.login)
  })

  test.each([
    ['another version', set('Assertion', 'Version', '1.1'), 'not a SAML 2.0 assertion'],
    ['an unknown issuer', replacing(PARTNER.issuer, '$&/'), 'No identity provider has'],
    ['two subjects', adding('Assertion', '<saml:Subject/>'), 'exactly one Subject'],
    ['no NameID', without('NameID'), 'exactly one NameID'],
    [
      'a NUL in its NameID',
      replacing(ADA.login, '$&&#0;@example.com'),
      'SAML assertion is not good',
    ],
    ['no conditions', without('Conditions'), 'exactly one Conditions'],
    ['an unknown condition', adding('Conditions', '<saml:ProxyRestriction/>'), 'is not known'],
    ['no audience', without('AudienceRestriction'), 'Its Audience is not'],
    ["another server's audience", replacing('default</', 'modern</'), 'Its Audience is not'],
    [
      'a restriction that leaves us out',
      adding('Conditions', `<saml:AudienceRestriction>${ELSEWHERE}</saml:AudienceRestriction>`),
      'Its Audience is not',
    ],
    ['no bearer confirmation', replacing('cm:bearer', 'cm:holder-of-key'), 'no bearer'],
    ["another server's recipient", replacing('default/v1', 'modern/v1'), 'Its Recipient is not'],
    ['no recipient', unset(DATA, 'Recipient'), 'Its Recipient is not'],
    ['an InResponseTo', replacing('Recipient=', 'InResponseTo="_1" $&'), 'InResponseTo'],
    ['a confirmation without an end', unset(DATA, 'NotOnOrAfter'), 'Data has no NotOnOrAfter'],
    ['a confirmation that has ended', set(DATA, 'NotOnOrAfter', 0), 'It has expired'],
    ['conditions that have ended', set('Conditions', 'NotOnOrAfter', 0), 'It has expired'],
    [
      'no end at all',
      both(without(DATA), unset('Conditions', 'NotOnOrAfter')),
      'It has no NotOnOrAfter',
    ],
    ['an end in 91 days', set('Conditions', 'NotOnOrAfter', 91 * 86_400), '90 days'],
    ['a start in the future', set('Conditions', 'NotBefore', 61), 'not valid yet'],
    ['an IssueInstant in the future', set('Assertion', 'IssueInstant', 61), 'IssueInstant'],
    ['no IssueInstant', unset('Assertion', 'IssueInstant'), 'IssueInstant'],
    ['a time without a zone', set('Conditions', 'NotBefore', '2020-01-01T00:00:00'), 'with a zone'],
  ])('is refused with %s', async (_, edit, cause) => {
    refused(await trade(await signed(edit(sound()))), cause)
  })
})

describe('the signature', () => {
  test('may use SHA-512', async () => {
    expect(outcome(await trade(await signed(sound(), { hash: 'SHA-512' })))).toBe('200')
  })

  test.each([
    [
      "another provider's key, whose certificate it brings",
      { key: OTHER_KEY },
      'not by a configured',
    ],
    ['SHA-1', { hash: 'SHA-1', digest: 'SHA-256' }, 'not by a configured'],
    ['a SHA-1 digest', { digest: 'SHA-1' }, 'not by a configured'],
    ['a reference to the whole document', { uri: '' }, 'must cover the assertion'],
  ])('is refused with %s', async (_, options, cause) => {
    refused(await trade(await signed(sound(), options)), cause)
  })

  test("may be by any of a provider's certificates, and its `audience` replaces ours", async () => {
    const xml = () => sound({ issuer: CHANGING.issuer })
    for (const key of [PARTNER_KEY, OTHER_KEY]) {
      expect(outcome(await trade(await signed(audience(CHANGING.audience)(xml()), { key })))).toBe(
        '200',
      )
    }
    refused(await trade(await signed(xml())), 'Its Audience is not among [urn:grantor]')
  })
})

describe('a change after signing', () => {
  const forged = () => sound({ login: BEN.login })
  const withSignatureOf = (xml, other) => adding('Assertion', SIGNATURE.exec(xml)[0])(other)
  const idOf = (xml) => /ID="([^"]*)"/.exec(xml)[1]

  test.each([
    ['no signature', replacing(SIGNATURE, ''), 'It is not signed'],
    ['another login', replacing(ADA.login, BEN.login), 'changed after'],
    ['two signatures', replacing(SIGNATURE, '$&$&'), 'one signature'],
    [
      'a signature further down',
      replacing(SIGNATURE, '<saml:Advice>$&</saml:Advice>'),
      'one signature',
    ],
    ['two references', replacing(/<ds:Reference.*<\/ds:Reference>/s, '$&$&'), 'must cover'],
    ['a third transform', replacing(/<ds:Transform [^>]*\/>/, '$&$&'), 'two transforms'],
    ['an HMAC in place of RSA', replacing('rsa-sha256', 'hmac-sha256'), 'not by a configured'],
    ['its signature on another assertion', (xml) => withSignatureOf(xml, forged()), 'must cover'],
    [
      'its signature and ID on another',
      (xml) => withSignatureOf(xml, set('Assertion', 'ID', idOf(xml))(forged())),
      'changed after',
    ],
    ['another assertion around it', (xml) => adding('Assertion', xml)(forged()), 'one Assertion'],
    [
      'another assertion in its signature',
      (xml) => xml.replace('</ds:Signature>', `${forged()}$&`),
      'one Assertion',
    ],
    ['another assertion before it', (xml) => forged() + xml, 'not well-formed'],
    ['another assertion after it', (xml) => xml + forged(), 'not well-formed'],
    ['a Response around it', (xml) => `<Response>${xml}</Response>`, 'not a Response'],
    ['a DTD', (xml) => `<!DOCTYPE a [<!ENTITY b "c">]>${xml}`, 'It has a DTD'],
    ['its end cut off', (xml) => xml.slice(0, -30), 'not well-formed'],
    ['2,000 tags', adding('Assertion', '<a/>'.repeat(2000)), 'over 2000 tags'],
    ['2,000 attributes', adding('Assertion', '<a b="" c=""/>'.repeat(1000)), '2000 attributes'],
    ['16 levels', adding('Assertion', '<a>'.repeat(16) + '</a>'.repeat(16)), 'too deeply'],
  ])('is refused: %s', async (_, edit, cause) => {
    const xml = await signed(sound())

    refused(await trade(edit(xml)), cause)
    expect(outcome(await trade(xml))).toBe('200')
  })

  test.each([
    ['a comment', '<!---->.evil.test', '"ada@example.com.evil.test"'],
    ['a CDATA section', '<![CDATA[.evil.test]]>', '"ada@example.com.evil.test"'],
    ['a processing instruction', '<?x .evil.test?>', 'SAML assertion is not good'],
  ])('does not cut a login short by %s', async (_, split, cause) => {
    const xml = await signed(sound({ login: `${ADA.login}.evil.test` }))

    refused(await trade(replacing('.evil.test', split)(xml)), cause)
  })
})

describe('the assertion parameter', () => {
  test.each([
    ['base64', (text) => text],
    ['base64 in lines', (text) => text.replaceAll(/.{76}/g, '$&\r\n')],
    ['base64 whose plus signs became spaces', replacing(/\+/g, ' ')],
  ])('may be %s', async (_, edit) => {
    const assertion = edit(Buffer.from(await signed(sound())).toString('base64'))

    expect(outcome(await trade('', { assertion }))).toBe('200')
  })

  test.each([
    ['XML as it is', '<saml:Assertion/>', 'not base64'],
    ['no XML', 'bm90IFhNTA', 'not well-formed'],
    ['padding alone', '====', 'not well-formed'],
  ])('may not be %s', async (_, assertion, cause) => {
    refused(await trade('', { assertion }), cause)
  })

  test('is required', async () => {
    expect(outcome(await trade(''))).toBe('400 invalid_request')
  })
})
