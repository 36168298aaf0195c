import { partIn } from '../../../management/lookups.ts'
import { checked } from '../../../provisioning/definitions/check.ts'
import { claimDefinition } from '../../../provisioning/definitions/claim.ts'
import { deleteClaim, saveClaim } from '../../../provisioning/servers/edits/claims.ts'
import { claimsOfServer, isSubject } from '../../../provisioning/servers/system-claims.ts'
import type { ServerClaim, StoredServer } from '../../../registry/server-settings.ts'
import { confirmation } from '../../confirmation.tsx'
import { page, type Screen } from '../../page.ts'
import { Card } from '../../parts/blocks.tsx'
import { Form, SaveButtons } from '../../parts/form.tsx'
import type { SentForm } from '../../sent-form.ts'
import { appOptions } from '../lookups.tsx'
import {
  editServer,
  placeOf,
  type ServerVisit,
  serverPath,
  trailTo,
  withNotice,
} from '../place.tsx'
import { ClaimFields, claimIn } from './fields.tsx'
import { type Trial, TrialCard, tryClaim } from './trial.tsx'

const create = page({
  path: '/admin/servers/{id}/claims/~new',
  show: (visit) => editor(visit),
  actions: { save: (visit, form) => saveOrTry(visit, form) },
})

const change = page({
  path: '/admin/servers/{id}/claims/{claimId}',
  show: (visit) => editor(visit, visit.params.claimId),
  actions: {
    save: (visit, form) => saveOrTry(visit, form, visit.params.claimId),
    async trySaved(visit, form) {
      const { server } = await placeOf(visit)
      const claim = savedClaim(server, visit.params.claimId)
      return editor(visit, claim.id, await tryClaim(visit.services, server, claim, form))
    },
  },
})

const remove = confirmation({
  path: '/admin/servers/{id}/claims/{claimId}/delete',
  async ask(visit) {
    const { server } = await placeOf(visit)
    const { name, token } = savedClaim(server, visit.params.claimId)
    return {
      title: `Delete the claim ${name}?`,
      trail: trailTo(server, 'claims'),
      consequences: [
        token === 'access'
          ? `New access tokens for ${server.audience} lack it, and an API that needs it may refuse them.`
          : 'New ID tokens and userinfo lack it, and an app that needs it may turn people away.',
        'Tokens that have been issued keep it until they expire.',
      ],
      button: 'Delete claim',
    }
  },
  async carryOut(visit) {
    const { claimId } = visit.params
    await editServer(visit, (edit, server) =>
      deleteClaim(edit, server, savedClaim(server, claimId)),
    )
    return { goTo: serverPath(visit.params, 'claims'), notice: 'The claim was deleted.' }
  },
})

function savedClaim(server: StoredServer, id: string): ServerClaim {
  return partIn(claimsOfServer(server), id, 'OAuth2Claim')
}

async function saveOrTry(visit: ServerVisit, form: SentForm, id?: string) {
  const knownIn = (server: StoredServer) => (id === undefined ? undefined : savedClaim(server, id))
  if (form.isTicked('try')) {
    const { server } = await placeOf(visit)
    const fields = claimIn(form, knownIn(server))
    const claim = checked(claimDefinition, { ...fields, name: fields.name || 'unnamed' })
    return editor(visit, id, await tryClaim(visit.services, server, claim, form))
  }
  await editServer(visit, (edit, server) => {
    const known = knownIn(server)
    return saveClaim(edit, server, claimIn(form, known), known)
  })
  return { goTo: serverPath(visit.params, 'claims'), notice: 'The claim was saved.' }
}

async function editor(visit: ServerVisit, id?: string, trial?: Trial): Promise<Screen> {
  const place = await placeOf(visit)
  const { server, isOwnedByConfig } = place
  const claim = id === undefined ? undefined : savedClaim(server, id)
  const isSub = claim !== undefined && isSubject(claim)
  const fields = <ClaimFields server={server} claim={claim} />
  const apps = await appOptions(visit.services)
  const trialCard = <TrialCard apps={apps} login={visit.admin.login} trial={trial} />

  const content = isOwnedByConfig ? (
    <div class="workbench">
      <Card>
        <Form action="save" isReadOnly>
          {fields}
        </Form>
      </Card>
      {claim && <Form action="trySaved">{trialCard}</Form>}
    </div>
  ) : (
    // The trial's button comes first, so Enter in a field tries the claim and does not save it.
    <Form action="save">
      <div class="workbench">
        <Card>
          <div class="stack">{fields}</div>
        </Card>
        {trialCard}
        <SaveButtons
          label="Save claim"
          cancel={serverPath(server, 'claims')}
          remove={claim && !isSub ? serverPath(server, 'claims', claim.id, 'delete') : undefined}
        />
      </div>
    </Form>
  )
  return {
    title: claim?.name ?? 'New claim',
    lead: isSub && 'Whom an access token is about. It must give text, with or without a person.',
    trail: trailTo(server, 'claims'),
    content: withNotice(place, content),
  }
}

export const claimEditorPages = [create, change, remove]
