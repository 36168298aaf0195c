import { z } from 'zod'
import { type LogSearch, searchWords } from '../../audit/system-log.ts'
import { findUserByLogin } from '../../directory/users.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import type { Filter, Operator } from '../../text/scim-filter.ts'
import type { Visit } from '../page.ts'

const ofEitherServer = (name: string) => [`app.oauth2.${name}`, `app.oauth2.as.${name}`]

/** Families of event types, by how their names start. */
export const FAMILIES = [
  {
    value: 'sign-ins',
    label: 'Sign-ins and sign-outs',
    starts: ['user.session.', 'user.authentication.', 'system.factor.'],
  },
  {
    value: 'authorizations',
    label: 'Authorizations and consents',
    starts: ['authorize', 'consent.', 'ciba.', 'challenge'].flatMap(ofEitherServer),
  },
  {
    value: 'tokens',
    label: 'Tokens',
    starts: [...ofEitherServer('token.'), 'app.oauth2.invalid_client_credentials'],
  },
  {
    value: 'people',
    label: 'People and groups',
    starts: [
      'user.lifecycle.',
      'user.account.',
      'user.mfa.',
      'user.import.',
      'group.',
      'system.email.',
    ],
  },
  {
    value: 'apps',
    label: 'Apps',
    starts: [
      'app.oauth2.client.',
      'app.oauth2.credentials.',
      'app.oauth2.admin.',
      ...ofEitherServer('register'),
      'application.',
      'group.application_assignment.',
    ],
  },
  {
    value: 'servers',
    label: 'Authorization servers',
    starts: ['oauth2.', 'policy.', ...ofEitherServer('key.')],
  },
  { value: 'hooks', label: 'Hooks', starts: ['inline_hook.'] },
  { value: 'trust', label: 'Providers and origins', starts: ['system.idp.', 'security.'] },
  {
    value: 'administration',
    label: 'Administration',
    starts: [
      'system.api',
      'system.console.',
      'system.settings.',
      'system.delivery.',
      'system.audit.',
      'system.org.',
      'system.backup.',
      'system.config.',
      'system.secret.',
      'user.account.privilege.',
    ],
  },
]

/** As a `datetime-local` field sends it, and read as UTC. */
const time = z.iso
  .datetime({ local: true, error: 'Must be a date and a time, such as 2026-01-31T10:00.' })
  .transform((text) => Date.parse(text.endsWith('Z') ? text : `${text}Z`))

/** From our own links. Anything else counts as absent. */
export const wholeNumber = z
  .string()
  .regex(/^\d{1,15}$/)
  .transform(Number)
  .optional()
  .catch(undefined)

const logQuery = z
  .object({
    q: searchWords.optional(),
    outcome: z.enum(['SUCCESS', 'FAILURE']).optional(),
    /** A family, or the start of a type. */
    type: z.string().trim().max(255).optional(),
    party: z.string().trim().max(255).optional(),
    since: time.optional(),
    until: time.optional(),
    after: wholeNumber,
  })
  .refine(({ since = -Infinity, until = Infinity }) => since < until, {
    path: ['until'],
    error: 'Must be after the start.',
  })

/** What the page's query asks for. Throws an InvalidInputError. */
export async function searchOf(visit: Visit): Promise<Omit<LogSearch, 'limit'>> {
  const given = Object.keys(logQuery.shape).map((name) => [name, visit.query.get(name)])
  const { q, outcome, type, party, ...range } = checked(logQuery, Object.fromEntries(given))
  const operands: Filter[] = []
  if (outcome) operands.push(comparison('outcome.result', 'eq', outcome))
  if (type) operands.push(ofType(type))
  if (party) operands.push(await involving(visit, party))
  return { ...range, words: q, filter: { kind: 'and', operands }, newestFirst: true }
}

export function comparison(attribute: string, operator: Operator, value: string): Filter {
  return { kind: 'comparison', attribute, operator, value }
}

function ofType(type: string): Filter {
  const starts = FAMILIES.find(({ value }) => value === type)?.starts ?? [type]
  return { kind: 'or', operands: starts.map((start) => comparison('eventType', 'sw', start)) }
}

/** A login also finds what its user did under an earlier one. */
async function involving({ services }: Visit, party: string): Promise<Filter> {
  const user = await findUserByLogin(services.queries, party)
  const operands = ['actor', 'target'].flatMap((role) => [
    comparison(`${role}.id`, 'eq', user?.id ?? party),
    comparison(`${role}.alternateId`, 'eq', party),
    comparison(`${role}.displayName`, 'eq', party),
  ])
  return { kind: 'or', operands }
}
