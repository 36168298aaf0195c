import { listKeys } from '../../keys/key-listing.ts'
import { readKeyHolder, readSchedule } from '../../keys/schedule.ts'
import { rotateServerKeys } from '../../provisioning/signing-keys.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { Badge, ButtonLink, Card } from '../parts/blocks.tsx'
import { Table, Time } from '../parts/table.tsx'
import type { ConsoleServices } from '../services.ts'
import { anyServerOf, anyServerTab, serverPath, trailTo } from './place.tsx'

const TOO_SOON =
  'The next key is new. An API that has not fetched it yet may refuse new tokens for up to an hour.'

const list = page({
  path: '/admin/servers/{id}/keys',
  async show(visit) {
    const found = await anyServerOf(visit)
    const { served } = found
    return anyServerTab(
      found,
      <Card
        title="Signing keys"
        lead="The next key is published before it signs, and an old one until its tokens have expired, so a rotation breaks nothing."
        buttons={<ButtonLink href={serverPath(served, 'keys', 'rotate')}>Rotate now</ButtonLink>}
      >
        <Table
          label="Signing keys"
          rows={await keysOf(visit.services, served.id)}
          empty={null}
          columns={[
            { heading: 'Key ID', cell: ({ kid }) => <code>{kid}</code> },
            { heading: 'Status', cell: ({ badge }) => badge },
            { heading: 'Algorithm', cell: ({ alg }) => alg },
            { heading: 'When', cell: ({ when }) => when },
          ]}
        />
      </Card>,
    )
  },
})

async function keysOf(services: ConsoleServices, id: string) {
  const server = await readKeyHolder(services.queries, id)
  const keys = server ? await listKeys(services, server) : []
  const published = keys.filter((key) => key.publishedUntil > services.clock.now())
  return published.map((key) => {
    const { status, signsFrom, publishedUntil } = key
    if (status === 'EXPIRED') {
      const when = dated('Leaves this list', publishedUntil)
      return { ...key, badge: <Badge>Retired</Badge>, when }
    }
    if (status === 'ACTIVE') {
      return { ...key, badge: <Badge tone="good">Signing</Badge>, when: dated('Began', signsFrom) }
    }
    const when =
      signsFrom === Infinity ? 'Takes over when you rotate' : dated('Due to take over', signsFrom)
    return { ...key, badge: <Badge>Next</Badge>, when }
  })
}

async function isTooSoon({ queries, clock }: ConsoleServices, id: string): Promise<boolean> {
  const server = await readKeyHolder(queries, id)
  const schedule = server && (await readSchedule(queries, server))
  return schedule !== undefined && schedule.safeAt > clock.now()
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
    const { served } = await anyServerOf(visit)
    return {
      title: `Rotate the keys of ${served.name}?`,
      trail: trailTo(served, 'keys'),
      consequences: [
        ...((await isTooSoon(visit.services, served.id)) ? [TOO_SOON] : []),
        'The next key signs from now on, and a new one is made to follow it.',
        'Tokens that the present key signed stay good until they expire.',
        'An API that was given the present key by hand, and does not read the published ones, refuses new tokens.',
      ],
      button: 'Rotate keys',
    }
  },
  async carryOut(visit) {
    const { served } = await anyServerOf(visit)
    await visit.edit((edit) => rotateServerKeys(edit, served))
    return { goTo: serverPath(served, 'keys'), notice: 'The keys were rotated.' }
  },
})

export const keyPages = [list, rotate]
