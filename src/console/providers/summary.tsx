import { X509Certificate } from 'node:crypto'
import { countLinksAt } from '../../directory/links.ts'
import { reachesAdministrator } from '../../provisioning/documents/identity-providers.ts'
import { isActive } from '../../registry/documents.ts'
import type { IdentityProvider, SamlProvider } from '../../registry/identity-providers.ts'
import { callbackPathOf } from '../../signin/federation/federation.ts'
import { grouped } from '../../text/counts.ts'
import { Card, Copyable, Facts } from '../parts/blocks.tsx'
import { Time } from '../parts/table.tsx'
import type { ConsoleServices } from '../services.ts'

export async function summaryOf(provider: IdentityProvider, { queries, url }: ConsoleServices) {
  const isPowerful = isActive(provider) && (await reachesAdministrator(queries, provider))
  const links = await countLinksAt(queries, provider.issuer)
  return (
    <>
      {isPowerful && (
        <p class="notice warning narrow">
          Whoever runs this provider can vouch for an administrator. If you do not mean that, narrow
          who may sign in with it.
        </p>
      )}
      <Card isNarrow>
        <div class="provider-facts">
          {provider.type === 'saml' ? (
            <Certificates provider={provider} />
          ) : (
            <Facts
              facts={[
                [
                  'Redirect URI',
                  <Copyable label="the redirect URI" text={url + callbackPathOf(provider)} />,
                ],
                ['Provider ID', <Copyable label="the provider ID" text={provider.id} />],
                ['Linked people', grouped(links.all)],
              ]}
            />
          )}
        </div>
      </Card>
    </>
  )
}

function Certificates({ provider }: { provider: SamlProvider }) {
  const describe = (pem: string) => {
    const { subject, validTo } = new X509Certificate(pem)
    return (
      <>
        <bdi>{subject}</bdi>
        <span class="note row-note">
          End of validity: <Time at={Date.parse(validTo)} />
        </span>
      </>
    )
  }
  return (
    <Facts
      facts={provider.certificates.map((pem, index) => [`Certificate ${index + 1}`, describe(pem)])}
    />
  )
}
