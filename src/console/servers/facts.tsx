import type { SelfRegistrationSettings } from '../../registry/server-settings.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { formatDuration } from '../../time/duration.ts'
import { Card, Copyable, Facts } from '../parts/blocks.tsx'
import { ORG_SERVER_PURPOSE } from './list.tsx'
import { Codes } from './parts.tsx'

export function Addresses({ server }: { server: AuthorizationServer }) {
  const addresses = [
    ['Issuer', server.issuer],
    ['Discovery', `${server.issuer}/.well-known/openid-configuration`],
    ['Public keys', `${server.endpointBase}/keys`],
  ] as const
  const lead = server.isOrg ? ORG_SERVER_PURPOSE : 'Most libraries need only the issuer.'
  return (
    <Card title="Addresses" lead={lead}>
      <Facts
        facts={addresses.map(([label, text]) => [
          label,
          <Copyable key={label} label={label} text={text} />,
        ])}
      />
    </Card>
  )
}

const ENDPOINT = {
  closed: 'Closed',
  open: 'Open to anyone',
  token: 'Needs an initial access token',
}

export function SelfRegistration({ terms }: { terms: SelfRegistrationSettings }) {
  return (
    <Card
      title="Apps that register themselves"
      lead="These terms are set in the config file or through the management API."
      isNarrow
    >
      <Facts
        facts={[
          ['Registration', ENDPOINT[terms.endpoint]],
          ['Metadata documents', terms.metadataDocuments ? 'Taken' : 'Not taken'],
          ['Scopes', <Codes key="scopes" items={terms.scopes} />],
          ['Most apps', terms.maxClients],
          ['Kept unused for', formatDuration(terms.unusedLifetime)],
        ]}
      />
    </Card>
  )
}
