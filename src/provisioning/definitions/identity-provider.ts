import { X509Certificate } from 'node:crypto'
import { z } from 'zod'
import { conditionOrNone, name, reporter } from './fields.ts'
import { providerFields } from './provider-fields.ts'
import { SOCIAL_PROVIDERS } from './social-provider.ts'

/** With or without the lines that frame it, since SAML metadata has none. */
export const certificate = z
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

const saml = z.strictObject({
  type: z.enum(['saml']),
  ...providerFields,
  issuer: name.describe('The Issuer of its assertions, which is its entity id.'),
  certificates: z
    .array(certificate)
    .min(1)
    .max(5)
    .describe('In PEM or base64. An assertion must be signed with the key of one.'),
  audience: name
    .optional()
    .describe('The Audience of its assertions. Left out: our issuer or token endpoint.'),
  clients: conditionOrNone(z.string()).describe(
    'Client ids. Left out: all that have the grant type.',
  ),
})

export const identityProviderDefinition = z
  .discriminatedUnion('type', [saml, ...SOCIAL_PROVIDERS], {
    error: 'Must have a type among [oidc, oauth2, google, microsoft, okta, github, saml].',
  })
  .superRefine((provider, context) => {
    if (provider.type === 'saml' || provider.linkAccounts !== false) return
    if (provider.linkByEmail.length > 0) {
      reporter(context)(['linkByEmail'], 'Must be empty while `linkAccounts` is false.')
    }
  })
