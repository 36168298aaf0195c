import { z } from 'zod'
import {
  allCertificates,
  deleteCertificate,
  kidOf,
  type ProviderCertificate,
  putCertificate,
} from '../../registry/provider-certificates.ts'
import { quote } from '../../text/quote.ts'
import { checked } from '../definitions/check.ts'
import { certificate as certificateDefinition } from '../definitions/identity-provider.ts'
import { type Edit, ProvisioningError } from '../provisioning.ts'
import { TakenError } from '../taken-error.ts'

const MAX_CERTIFICATES = 1000

export async function addCertificate(edit: Edit, text: string): Promise<ProviderCertificate> {
  const definition = z.object({ certificate: certificateDefinition })
  const { certificate } = checked(definition, { certificate: text })
  const added = { kid: kidOf(certificate), certificate, createdAt: edit.now }
  const all = await allCertificates(edit.tx, edit.identityProviders)
  if (all.some(({ kid }) => kid === added.kid)) throw new TakenError('certificate')
  if (all.length >= MAX_CERTIFICATES) {
    throw new ProvisioningError(`There can be ${MAX_CERTIFICATES} certificates. Delete one first.`)
  }
  await putCertificate(edit.tx, added)
  edit.record({ type: 'system.idp.key.create', targets: [partyOf(added)] })
  return added
}

export async function removeCertificate(edit: Edit, removed: ProviderCertificate): Promise<void> {
  for (const provider of await edit.identityProviders.readAll(edit.tx)) {
    if (provider.type !== 'saml' || !provider.certificates.includes(removed.certificate)) continue
    throw new ProvisioningError(`The provider ${quote(provider.name)} uses this certificate.`)
  }
  await deleteCertificate(edit.tx, removed.kid)
  edit.record({ type: 'system.idp.key.delete', targets: [partyOf(removed)] })
}

function partyOf({ kid }: ProviderCertificate) {
  return { type: 'IdentityProviderKey', id: kid }
}
