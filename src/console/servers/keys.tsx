import { listKeys } from '../../keys/key-listing.ts'
import { type KeyHolder, readSchedule } from '../../keys/schedule.ts'
import { readKeys } from '../../keys/stored-keys.ts'
import { found } from '../../management/api/shapes.ts'
import { requireKeyHolder } from '../../management/lookups.ts'
import { dropKey, rotateServerKeys } from '../../provisioning/servers/signing-keys.ts'
import type { Queries } from '../../store/tables.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { Badge, ButtonLink, Card } from '../parts/blocks.tsx'
import { Table, Time } from '../parts/table.tsx'
import { anyServerOf, anyServerTab, type ServerVisit, serverPath, trailTo } from './place.tsx'

const BADGES = {
  ACTIVE: <Badge tone="good">Signing</Badge>,
  NEXT: <Badge>Next</Badge>,
  EXPIRED: <Badge>Retired</Badge>,
}

const list = page({
  path: '/admin/servers/{id}/keys',
  async show(visit) {
    const { services, params } = visit
    const server = await requireKeyHolder(services.queries, params.id)
    return anyServerTab(
      await anyServerOf(visit),
      <Card
        title="Signing keys"
        lead="The next key is published before it signs, and an old one until its tokens have expired. Drop a key only if it may have been stolen."
        buttons={<ButtonLink href={serverPath(server, 'keys', 'rotate')}>Rotate now</ButtonLink>}
      >
        <Table
          label="Signing keys"
          rows={await listKeys(services, server)}
          empty={null}
          columns={[
            { heading: 'Key ID', cell: ({ kid }) => <code>{kid}</code> },
            { heading: 'Status', cell: ({ status }) => BADGES[status] },
            { heading: 'Algorithm', cell: ({ alg }) => alg },
            { heading: 'When', cell: (key) => describeTurn(key, server, services.clock.now()) },
            {
              cell: ({ kid }) => (
                <ButtonLink
                  tone="caution"
                  href={serverPath(server, 'keys', kid, 'drop')}
                  label={`Drop ${kid}`}
                >
                  Drop
                </ButtonLink>
              ),
            },
          ]}
        />
      </Card>,
    )
  },
})

type ListedKey = Awaited<ReturnType<typeof listKeys>>[number]

function describeTurn(key: ListedKey, server: KeyHolder, now: number) {
  const { status, signsFrom, publishedUntil } = key
  if (status === 'ACTIVE') return dated('Began', signsFrom)
  if (status === 'EXPIRED') {
    return publishedUntil > now ? dated('Is withdrawn', publishedUntil) : 'No longer published'
  }
  if (signsFrom === Infinity || server.status === 'inactive') return 'Takes over when you rotate'
  return signsFrom > now ? dated('Takes over', signsFrom) : 'About to take over'
}

function dated(event: string, at: number) {
  return (
    <>
      {event} <Time at={at} />
    </>
  )
}

const rotate = confirmation({
  path: '/admin/servers/{id}/keys/rotate',
  async ask(visit) {
    const { server, schedule } = await withKeysMade(visit)
    const safeAt = schedule?.safeAt ?? 0
    const isEarly = Number.isFinite(safeAt) && safeAt > visit.services.clock.now()
    return {
      title: `Rotate the keys of ${server.name}?`,
      trail: trailTo(server, 'keys'),
      consequences: [
        'The next key signs from now on, and a new one is made to follow it.',
        'Tokens that the present key signed stay good until they expire.',
        isEarly && (
          <strong>
            The next key is new. An API that has cached the keys may refuse new tokens.{' '}
            {dated('That risk ends', safeAt)}.
          </strong>
        ),
        'An API that was given the present key by hand refuses new tokens.',
      ],
      button: isEarly ? 'Rotate anyway' : 'Rotate keys',
    }
  },
  async carryOut(visit) {
    const { server } = await withKeysMade(visit)
    await visit.edit(async (edit) =>
      rotateServerKeys(edit, await requireKeyHolder(edit.tx, server.id)),
    )
    return { goTo: serverPath(server, 'keys'), notice: 'The keys were rotated.' }
  },
})

const UNTIL_READ = 'An API that has cached the key takes it until it reads the keys again.'

const AFTER_DROP = {
  ACTIVE: [
    'Every token that it signed stops verifying, so apps must get new ones.',
    'The next key signs from now on.',
  ],
  NEXT: ['It has signed nothing, so no token ends. A new key takes its place.'],
  EXPIRED: ['The tokens that it signed stop verifying, also an ID token that is used to sign out.'],
}

const drop = confirmation({
  path: '/admin/servers/{id}/keys/{kid}/drop',
  async ask({ services: { queries }, params }) {
    const server = await requireKeyHolder(queries, params.id)
    const { kid, status } = await keyOf(queries, params)
    return {
      title: `Drop a key of ${server.name}?`,
      trail: trailTo(server, 'keys'),
      consequences: [
        <>
          The key <code>{kid}</code> is deleted at once. This cannot be undone.
        </>,
        ...AFTER_DROP[status],
        UNTIL_READ,
      ],
      button: 'Drop key',
    }
  },
  async carryOut({ edit, params }) {
    await edit(async (edit) =>
      dropKey(edit, await requireKeyHolder(edit.tx, params.id), await keyOf(edit.tx, params)),
    )
    return { goTo: serverPath(params, 'keys'), notice: 'The key was dropped.' }
  },
})

/** Keys are made when they are first needed. */
async function withKeysMade({ services: { queries, keys }, params }: ServerVisit) {
  const server = await requireKeyHolder(queries, params.id)
  await keys.publishedKeys(server)
  return { server, schedule: await readSchedule(queries, server) }
}

async function keyOf(queries: Queries, { id, kid }: { id: string; kid: string }) {
  const key = (await readKeys(queries, id)).find((candidate) => candidate.kid === kid)
  return found(key, kid, 'JsonWebKey')
}

export const keyPages = [list, rotate, drop]
