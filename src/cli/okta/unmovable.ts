import { quote } from '../../text/quote.ts'
import type { Org } from './org.ts'

const SECOND_FACTORS =
  'Set secondFactor.requiredFor, requireSecondFactor of a client, and sessions.'

/** What Grantor has no counterpart of. Each is reported if the org has any. */
const LISTS = [
  {
    subject: 'Global session policies',
    path: '/policies',
    query: { type: 'OKTA_SIGN_ON' },
    fix: SECOND_FACTORS,
  },
  {
    subject: 'Authentication policies of apps',
    path: '/policies',
    query: { type: 'ACCESS_POLICY' },
    fix: SECOND_FACTORS,
  },
  {
    subject: 'Password policies',
    path: '/policies',
    query: { type: 'PASSWORD' },
    fix: 'Set passwords.minLength.',
  },
  {
    subject: 'Group rules',
    path: '/groups/rules',
    fix: "Today's members came along. Add later ones through the management API.",
  },
  { subject: 'Event hooks', path: '/eventHooks', fix: 'Poll /api/v1/logs instead.' },
  { subject: 'Network zones', path: '/zones', fix: 'Limit addresses at your proxy.' },
]

/** What no API gives out. */
const ALWAYS = [
  [
    'Second factors',
    'Okta gives out no seeds, and passkeys belong to its domain.',
    'Set secondFactor.requiredFor, or a password alone will do. Users set theirs up anew.',
  ],
  [
    'Sessions, tokens, consents and signing keys',
    'Grantor has keys of its own, and knows nothing that Okta issued.',
    'Expect everybody to sign in again. Let APIs accept both issuers while you move.',
  ],
  [
    'Administrators and API tokens',
    'Nobody has rights here yet.',
    'Run `grantor admin add LOGIN`, and `grantor api-tokens add NAME` for each script.',
  ],
  [
    'Branding and email',
    'The pages have the usual look, and no mail is sent.',
    'Set organization and delivery in grantor.yaml.',
  ],
] as const

export async function reportUnmovable(org: Org): Promise<void> {
  for (const { subject, path, query, fix } of LISTS) {
    const found = await org.listIfAllowed(subject, path, query)
    const names = found.filter(({ status }) => status === 'ACTIVE').map(({ name }) => String(name))
    if (names.length > 0) {
      org.leftovers.add(subject, `Left out: ${names.map(quote).join(', ')}.`, fix)
    }
  }
  for (const [subject, problem, fix] of ALWAYS) org.leftovers.add(subject, problem, fix)
}
