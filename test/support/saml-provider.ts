import { generateKeyPairSync, randomUUID, subtle } from 'node:crypto'
import { createRequire } from 'node:module'
import { X509CertificateGenerator } from '@peculiar/x509'
import { ADA } from './example.ts'

// xmldsigjs shares no code with the verifier, down to its own copies of the XML libraries.
const require = createRequire(import.meta.url)
const xmldsig = require('xmldsigjs')
const ownCopyOf = createRequire(require.resolve('xmldsigjs'))
ownCopyOf('xml-core').setNodeDependencies({
  ...ownCopyOf('@xmldom/xmldom'),
  xpath: ownCopyOf('xpath'),
})
xmldsig.Application.setEngine('Node', { subtle })

export const SAML_BEARER = 'urn:ietf:params:oauth:grant-type:saml2-bearer'
const RSA = 'RSASSA-PKCS1-v1_5'
const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#'

/** An RSA key with its certificate. */
export async function samlKey(modulusLength = 2048) {
  const pair = generateKeyPairSync('rsa', { modulusLength })
  const imported = (key, hash, usage) =>
    subtle.importKey('jwk', key.export({ format: 'jwk' }), { name: RSA, hash }, true, [usage])
  const privateKeyFor = (hash) => imported(pair.privateKey, hash, 'sign')
  const keys = {
    publicKey: await imported(pair.publicKey, 'SHA-256', 'verify'),
    privateKey: await privateKeyFor('SHA-256'),
  }
  const certificate = await X509CertificateGenerator.createSelfSigned({ name: 'CN=Test', keys })
  return { privateKeyFor, pem: certificate.toString('pem'), base64: certificate.toString('base64') }
}

export const PARTNER_KEY = await samlKey()

/** An entry of `identityProviders`. */
export const PARTNER = {
  type: 'saml',
  name: 'Partner',
  issuer: 'https://idp.partner.test',
  certificates: [PARTNER_KEY.pem],
  logins: ['*@example.com'],
}

/** A sound, unsigned assertion. It holds for an hour, and must be delivered within five minutes. */
export function assertionXml(
  grantor,
  { server = 'default', login = ADA.login, issuer = PARTNER.issuer } = {},
) {
  const at = grantor.at(server)
  const time = (minutes) => new Date(grantor.now() + minutes * 60_000).toISOString()
  return `<saml:Assertion xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="_${randomUUID()}" Version="2.0" IssueInstant="${time(0)}">
  <saml:Issuer>${issuer}</saml:Issuer>
  <saml:Subject>
    <saml:NameID>${login}</saml:NameID>
    <saml:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer">
      <saml:SubjectConfirmationData Recipient="${at.base}/token" NotOnOrAfter="${time(5)}"/>
    </saml:SubjectConfirmation>
  </saml:Subject>
  <saml:Conditions NotBefore="${time(0)}" NotOnOrAfter="${time(60)}">
    <saml:AudienceRestriction><saml:Audience>${at.issuer}</saml:Audience></saml:AudienceRestriction>
  </saml:Conditions>
  <saml:AuthnStatement AuthnInstant="${time(-10)}"/>
</saml:Assertion>`
}

/** The signature goes after the Issuer and brings its certificate, as providers have it. */
export async function signed(
  xml,
  { key = PARTNER_KEY, hash = 'SHA-256', digest = hash, uri } = {},
) {
  const document = xmldsig.Parse(xml)
  const signer = new xmldsig.SignedXml()
  signer.XmlSignature.SignedInfo.CanonicalizationMethod.Algorithm = EXCLUSIVE
  const reference = {
    uri: uri ?? `#${document.documentElement.getAttribute('ID')}`,
    hash: digest,
    transforms: ['enveloped', 'exc-c14n'],
  }
  const signature = await signer.Sign({ name: RSA }, await key.privateKeyFor(hash), document, {
    references: [reference],
    x509: [key.base64],
  })
  return xml.replace(/<\/(saml:)?Issuer>/, (end) => end + xmldsig.Stringify(signature.GetXml()))
}

export function tradeSaml(at, client, xml, fields = {}) {
  const assertion = Buffer.from(xml).toString('base64url')
  return at.post('token', client, {
    grant_type: SAML_BEARER,
    assertion,
    scope: 'weather:read',
    ...fields,
  })
}
