import { requireServer } from '../../management/lookups.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { admitClient } from '../../provisioning/servers/edits/admission.ts'
import type { RuleFields } from '../../provisioning/servers/edits/rules.ts'
import { saveScope } from '../../provisioning/servers/edits/scopes.ts'
import type { Outcome, Visit } from '../page.ts'
import type { SentForm } from '../sent-form.ts'
import { type AppVisit, appPath, editApp } from './app.tsx'
import { mainGrantOf, SIGN_IN_SCOPES } from './connection.ts'

type ConnectVisit = AppVisit & Pick<Visit, 'secret'>

/** A secret that is on the page goes with its forms, so that the last `.env` still holds it. */
export function carried(secret: string | undefined): Record<string, string> {
  return secret ? { secret } : {}
}

function keepingSecret(work: (visit: AppVisit, form: SentForm) => Promise<string | undefined>) {
  return async (visit: ConnectVisit, form: SentForm): Promise<Outcome> => {
    // First, since a refused form shows the page again from this visit.
    visit.secret = form.optional('secret')
    const notice = await work(visit, form)
    const query = new URLSearchParams({ server: form.text('server') })
    return { goTo: `${appPath(visit.params)}?${query}`, notice, secret: visit.secret }
  }
}

export const connectActions = {
  chooseServer: keepingSecret(async () => undefined),

  addScope: keepingSecret(async (visit, form) => {
    await editApp(visit, async (edit) => {
      await saveScope(edit, await requireServer(edit.tx, form.text('server')), {
        name: form.text('name'),
      })
    })
    return 'The scope was added.'
  }),

  addPolicy: keepingSecret(async (visit, form) => {
    await editApp(visit, async (edit, client) => {
      const rule = ruleFor(mainGrantOf(client), form.all('scopes'))
      await admitClient(edit, await requireServer(edit.tx, form.text('server')), client, rule)
    })
    return 'The policy was added.'
  }),
}

function ruleFor(grantType: string | undefined, scopes: string[]): RuleFields {
  const grantTypes = [grantType] as RuleFields['grantTypes']
  if (grantType !== 'client_credentials') {
    return { name: 'Signing in', grantTypes, scopes: [...SIGN_IN_SCOPES, 'offline_access'] }
  }
  if (scopes.length === 0) throw new ProvisioningError('Choose at least one scope.', 'scopes')
  return { name: 'In its own name', grantTypes, scopes }
}
