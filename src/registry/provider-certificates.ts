import { createHash } from 'node:crypto'
import type { Queries } from '../store/tables.ts'
import type { IdentityProviders } from './identity-providers.ts'
import { stampOf } from './ownership.ts'

/** A certificate that SAML providers can be told to trust. Each keeps a copy of those that it does. */
export interface ProviderCertificate {
  kid: string
  /** In PEM form. */
  certificate: string
  createdAt: number
}

/** Shaped like Okta's UUIDs. It follows from the certificate, so the config file's have one too. */
export function kidOf(certificate: string): string {
  const hex = createHash('sha256').update(certificate).digest('hex')
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*$/, '$1-$2-8$3-8$4-$5')
}

/** Those that were added by themselves, and those that came with a provider. */
export async function allCertificates(
  queries: Queries,
  providers: IdentityProviders,
): Promise<ProviderCertificate[]> {
  const all = await queries
    .selectFrom('provider_certificates')
    .select(['kid', 'certificate', 'created_at as createdAt'])
    .execute()
  for (const provider of await providers.readAll(queries)) {
    for (const certificate of provider.type === 'saml' ? provider.certificates : []) {
      if (all.some((known) => known.certificate === certificate)) continue
      const stamp = await stampOf(queries, providers.table, provider.id)
      if (stamp) all.push({ kid: kidOf(certificate), certificate, createdAt: stamp.createdAt })
    }
  }
  return all
}

export async function putCertificate(tx: Queries, added: ProviderCertificate): Promise<void> {
  const { kid, certificate, createdAt } = added
  await tx
    .insertInto('provider_certificates')
    .values({ kid, certificate, created_at: createdAt })
    .execute()
}

export async function deleteCertificate(tx: Queries, kid: string): Promise<void> {
  await tx.deleteFrom('provider_certificates').where('kid', '=', kid).execute()
}
