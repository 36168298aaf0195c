import { found } from '../../management/api/shapes.ts'
import {
  revokeAppAccess,
  revokeSession,
  signOutEverywhere,
} from '../../provisioning/users/access.ts'
import { connectedApps } from '../../signin/account/connected-apps.ts'
import { liveSessionsOf } from '../../signin/account/own-sessions.ts'
import { confirmation } from '../confirmation.tsx'
import { isolated } from '../names.ts'
import { accessEnding } from './consequences.ts'
import { editPerson, type PersonVisit, personPath, personTrail, requirePerson } from './person.tsx'

const oneSession = confirmation({
  path: '/admin/people/{id}/sessions/{sessionId}/revoke',
  async ask(visit) {
    const person = await requirePerson(visit)
    const { browser, address } = await requireSession(visit)
    return {
      title: `Sign ${isolated(person.name)} out of a browser?`,
      trail: personTrail(person, 'sessions'),
      consequences: [
        `The session ends in ${browser}${address ? `, at ${address}` : ''}.`,
        person.isSelf && 'If that is the browser you are using, you will have to sign in again.',
        'Apps that listen for sign-outs are told. To end refresh tokens too, revoke the app’s grant.',
      ],
      button: 'Sign out browser',
    }
  },
  async carryOut(visit) {
    const { id } = await requireSession(visit)
    const session = found(
      await visit.services.sessions.findById(id, { renew: false }),
      id,
      'Session',
    )
    await visit.edit((edit) => revokeSession(edit, session))
    return { goTo: personPath(visit.params, 'sessions'), notice: 'The browser was signed out.' }
  },
})

const oneGrant = confirmation({
  path: '/admin/people/{id}/grants/{clientId}/revoke',
  async ask(visit) {
    const person = await requirePerson(visit)
    const { client, access } = await requireGrant(visit)
    const scopes = access.flatMap(({ scopes }) => scopes.map(({ name }) => name))
    return {
      title: `Revoke the access of ${isolated(client.name)}?`,
      trail: personTrail(person, 'sessions'),
      consequences: [
        `The app’s tokens for ${isolated(person.name)} are revoked, and any consent is withdrawn.`,
        scopes.includes('device_sso') && 'The related apps on the same device are signed out too.',
        'It gets access again when they next sign in to it. To prevent that, unassign them.',
      ],
      button: 'Revoke access',
    }
  },
  async carryOut(visit) {
    const { client } = await requireGrant(visit)
    await editPerson(visit, (edit, user) => revokeAppAccess(edit, user, client.id))
    return { goTo: personPath(visit.params, 'sessions'), notice: 'The app’s access was revoked.' }
  },
})

const everything = confirmation({
  path: '/admin/people/{id}/sign-out',
  async ask(visit) {
    const person = await requirePerson(visit)
    return {
      title: `Sign ${isolated(person.name)} out everywhere?`,
      trail: personTrail(person, 'sessions'),
      consequences: [
        ...(await accessEnding(visit.services, person)),
        person.isSelf && 'That includes the browser you are using.',
        'They can sign in again at once, and their consents stay. If their password was stolen, reset it instead.',
      ],
      button: 'Sign out everywhere',
    }
  },
  async carryOut(visit) {
    await editPerson(visit, signOutEverywhere)
    return {
      goTo: personPath(visit.params, 'sessions'),
      notice: 'Their sessions and tokens have ended.',
    }
  },
})

async function requireSession({
  services,
  params: { id, sessionId },
}: PersonVisit & { params: { sessionId: string } }) {
  const sessions = await liveSessionsOf(services, id)
  const session = sessions.find((one) => one.id === sessionId)
  return found(session, sessionId, 'Session')
}

async function requireGrant({
  services,
  params: { id, clientId },
}: PersonVisit & { params: { clientId: string } }) {
  const apps = await connectedApps(services, id)
  const app = apps.find(({ client }) => client.id === clientId)
  return found(app, clientId, 'Grant')
}

export const revocationPages = [oneSession, oneGrant, everything]
