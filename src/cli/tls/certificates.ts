import { createPrivateKey, KeyObject, webcrypto } from 'node:crypto'
import { isIP } from 'node:net'
import { AsnConvert } from '@peculiar/asn1-schema'
import * as asn1 from '@peculiar/asn1-x509'
import * as x509 from '@peculiar/x509'
import { DAY } from '../../time/clock.ts'
import { LOCAL_DOMAINS, LOOPBACK_RANGES } from './local-names.ts'

// Each function returns one PEM text: a certificate, its issuer's, then the first's private key.

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
const AUTHORITY_LIFETIME = 3650 * DAY
/** Under the 398 days that browsers accept. */
const SERVER_LIFETIME = 365 * DAY

/**
 * A root for clients to trust, and under it the authority that signs. Java ignores the name
 * constraints of a root, so the root's key is not kept, and the limits bind the key that is.
 */
export async function createAuthority(): Promise<string> {
  const [rootKeys, keys] = await Promise.all([generateKeys(), generateKeys()])
  const { keyId } = await x509.SubjectKeyIdentifierExtension.create(rootKeys.publicKey)
  // Told apart by name, for whoever trusts those of several machines.
  const root = `CN=Grantor local root ${keyId.slice(0, 8)}`

  const certify = async (subject: string, publicKey: webcrypto.CryptoKey, levelsBelow: number) =>
    x509.X509CertificateGenerator.create({
      subject,
      issuer: root,
      ...validFor(AUTHORITY_LIFETIME),
      signingAlgorithm: ALGORITHM,
      publicKey,
      signingKey: rootKeys.privateKey,
      extensions: [
        new x509.BasicConstraintsExtension(true, levelsBelow, true),
        new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
        new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
        await x509.SubjectKeyIdentifierExtension.create(publicKey),
        await x509.AuthorityKeyIdentifierExtension.create(rootKeys.publicKey),
        onlyLocalNames(),
      ],
    })
  const chain = [
    await certify('CN=Grantor local authority', keys.publicKey, 0),
    await certify(root, rootKeys.publicKey, 1),
  ]
  return toPem(chain, keys.privateKey)
}

export async function createServerCertificate(
  authorityPem: string,
  hosts: string[],
): Promise<string> {
  const authority = new x509.X509Certificate(authorityPem)
  const secret = createPrivateKey(authorityPem).export({ format: 'der', type: 'pkcs8' })
  const keys = await generateKeys()
  const names = hosts.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }) as const)

  const certificate = await x509.X509CertificateGenerator.create({
    subject: 'CN=localhost',
    issuer: authority.subjectName,
    ...validFor(SERVER_LIFETIME),
    signingAlgorithm: ALGORITHM,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', secret, ALGORITHM, false, ['sign']),
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(names),
      await x509.AuthorityKeyIdentifierExtension.create(authority.publicKey),
    ],
  })
  return toPem([certificate, authority], keys.privateKey)
}

// RFC 5280 §4.2.1.10: whoever steals the authority's key still can't pose as a public site.
function onlyLocalNames(): x509.Extension {
  const bases = [
    ...LOCAL_DOMAINS.map((dNSName) => new asn1.GeneralName({ dNSName })),
    ...LOOPBACK_RANGES.map((iPAddress) => new asn1.GeneralName({ iPAddress })),
  ]
  const subtrees = bases.map((base) => new asn1.GeneralSubtree({ base }))
  const constraints = new asn1.NameConstraints({
    permittedSubtrees: new asn1.GeneralSubtrees(subtrees),
  })
  return new x509.Extension(asn1.id_ce_nameConstraints, true, AsnConvert.serialize(constraints))
}

function generateKeys() {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify'])
}

// From yesterday, for containers and virtual machines whose clock is behind.
function validFor(lifetime: number) {
  return { notBefore: new Date(Date.now() - DAY), notAfter: new Date(Date.now() + lifetime) }
}

function toPem(chain: x509.X509Certificate[], key: webcrypto.CryptoKey): string {
  const certificates = chain.map((certificate) => certificate.toString('pem'))
  return [...certificates, KeyObject.from(key).export({ format: 'pem', type: 'pkcs8' })].join('\n')
}
