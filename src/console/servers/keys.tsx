import { rotateServerKeys } from '../../provisioning/servers.ts'
import { MAX_TOKEN_LIFETIME } from '../../registry/policies.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { Badge, ButtonLink, Card } from '../parts/blocks.tsx'
import { Table, Time } from '../parts/table.tsx'
import type { ConsoleServices } from '../services.ts'
import { anyServerOf, anyServerTab, serverPath, trailTo } from './place.tsx'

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
          rows={await keysOf(visit.services, served)}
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

async function keysOf({ keys, clock }: ConsoleServices, server: AuthorizationServer) {
  const published = await keys.publishedKeys(server, clock.now() - MAX_TOKEN_LIFETIME)
  const { kid, activeSince } = await keys.signingKey(server)
  const used = await keys.verificationKeys(server)
  const { keyRotation } = server
  return published.map((jwk) => {
    const retiredAt = used.find((key) => key.jwk.kid === jwk.kid)?.retiredAt
    if (retiredAt) {
      const when = dated('Leaves this list', retiredAt + MAX_TOKEN_LIFETIME)
      return { ...jwk, badge: <Badge>Retired</Badge>, when }
    }
    if (jwk.kid === kid) {
      return {
        ...jwk,
        badge: <Badge tone="good">Signing</Badge>,
        when: dated('Began', activeSince),
      }
    }
    const when =
      keyRotation === 'manual'
        ? 'Takes over when you rotate'
        : dated('Due to take over', activeSince + keyRotation)
    return { ...jwk, badge: <Badge>Next</Badge>, when }
  })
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
