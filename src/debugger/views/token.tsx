import type { ComponentChildren } from 'preact'
import type { JsonObject } from '../../store/json.ts'
import { printable } from '../../text/quote.ts'
import { dateOfClaim } from '../token-text.ts'
import type { Verdict } from '../verdict.ts'
import { Listing } from './listing.tsx'

const STATUS_NAMES = {
  good: 'Good',
  invalid: 'Invalid',
  expired: 'Expired',
  revoked: 'Revoked',
  encrypted: 'Encrypted',
}

const TONES: Partial<Record<Verdict['status'], string>> = { good: 'good', encrypted: 'neutral' }

const MEANINGS = new Map([
  ['alg', 'Signing algorithm'],
  ['amr', 'How the user signed in'],
  ['at_hash', 'Hash of the access token'],
  ['aud', 'Audience'],
  ['auth_time', 'Signed in'],
  ['c_hash', 'Hash of the code'],
  ['cid', 'Client'],
  ['cnf', 'The key that it is bound to'],
  ['ds_hash', 'Hash of the device secret'],
  ['exp', 'Expires'],
  ['iat', 'Issued'],
  ['idp', 'Identity provider'],
  ['iss', 'Issuer'],
  ['jti', 'Token id'],
  ['kid', 'Signing key'],
  ['nbf', 'Not before'],
  ['scp', 'Scopes'],
  ['sid', 'Session'],
  ['sub', 'Subject'],
  ['uid', 'User id'],
  ['ver', 'Version'],
])

interface Props {
  title: string
  verdict: Verdict
  children?: ComponentChildren
}

export function TokenCard({ title, verdict, children }: Props) {
  const { token, decoded, status, reason } = verdict
  return (
    <section class="card" aria-label={title}>
      <div class="heading">
        <h2>{title}</h2>
        <span class={`badge ${TONES[status] ?? 'bad'}`}>{STATUS_NAMES[status]}</span>
      </div>
      <p>{printable(reason)}</p>
      {children}
      {decoded && <Members caption="Claims" members={decoded.claims} />}
      {decoded && <Members caption="Header" members={decoded.header} />}
      <Listing caption="Encoded" text={token} canCopy />
    </section>
  )
}

function Members({ caption, members }: { caption: string; members: JsonObject }) {
  return (
    <table>
      <caption>{caption}</caption>
      <tbody>
        {Object.entries(members).map(([name, value]) => {
          const meaning = [MEANINGS.get(name), dateOfClaim(name, value)].filter(Boolean)
          return (
            <tr key={name}>
              <th scope="row">
                <code>{printable(name)}</code>
              </th>
              <td>
                <code>{printable(JSON.stringify(value))}</code>
                <span class="muted">{meaning.join(' ')}</span>
              </td>
            </tr>
          )
        })}
      </tbody>
    </table>
  )
}
