import { X509Certificate } from 'node:crypto'
import { z } from 'zod'
import { condition, name, reporter } from './fields.ts'

/** With or without the lines that frame it, since SAML metadata has none. */
const certificate = z
  .string()
  .max(16_384)
  .transform((text, context) => {
    const parsed = parseCertificate(text)
    const isStrongRsa = (parsed?.publicKey.asymmetricKeyDetails?.modulusLength ?? 0) >= 2048
    if (!parsed) reporter(context)([], 'Must be one X.509 certificate, in PEM or base64.')
    else if (!isStrongRsa) reporter(context)([], 'Must hold an RSA key of 2048 bits or more.')
    return parsed?.toString() ?? text
  })

function parseCertificate(text: string): X509Certificate | undefined {
  if (text.split('-----BEGIN').length > 2) return undefined
  const body = text.replaceAll(/-----(BEGIN|END) CERTIFICATE-----/g, '')
  try {
    return new X509Certificate(Buffer.from(body, 'base64'))
  } catch {
    return undefined
  }
}

export const identityProviderDefinition = z.strictObject({
  type: z.enum(['saml']),
  name,
  issuer: name.describe('The Issuer of its assertions, which is its entity id.'),
  certificates: z.array(certificate).min(1).max(5),
  audience: name
    .optional()
    .describe('The Audience of its assertions. Left out: our issuer or token endpoint.'),
  logins: z
    .array(name)
    .min(1)
    .describe('The users that it may vouch for, such as "*@partner.example". "*" is everybody.'),
  satisfiesMfa: z
    .boolean()
    .default(false)
    .describe('Its word counts as two factors, since it asks for them itself.'),
  clients: condition(z.string()).describe('Client ids. Left out: all that have the grant type.'),
})
