import type { Parameters } from '../../../http/parameters.ts'
import { explainGrant, type ImaginedRequest, isExplainable } from '../../../oauth/explain-grant.ts'
import { grantTypesOf } from '../../../oauth/grants/index.ts'
import { type FieldProblem, problemsOf } from '../../../provisioning/definitions/check.ts'
import { ProvisioningError } from '../../../provisioning/provisioning.ts'
import type { AuthorizationServer } from '../../../registry/servers.ts'
import type { Explanation } from '../../../tokens/explanation.ts'
import { grantName } from '../../grant-names.ts'
import { page } from '../../page.ts'
import { ButtonLink, Card, Empty } from '../../parts/blocks.tsx'
import { Checkbox, Select, TextField } from '../../parts/fields.tsx'
import { Button, QueryForm } from '../../parts/form.tsx'
import { adminPath } from '../../paths.ts'
import type { ConsoleServices } from '../../services.ts'
import { AppField, appOptions, appWithId, personNamed } from '../lookups.tsx'
import { anyServerOf, anyServerTab, serverPath } from '../place.tsx'
import { Outcome } from './outcome.tsx'

/** The question is all in the query, so that an answer can be linked to and asked again. */
export const previewPage = page({
  path: '/admin/servers/{id}/preview',
  async show(visit) {
    const { services, query, admin } = visit
    const found = await anyServerOf(visit)
    const { served: server } = found
    const apps = await appOptions(services)
    if (found.place?.server.status === 'inactive') return anyServerTab(found, inactive(server))
    if (apps.length === 0) return anyServerTab(found, noApp())

    const isAsked = query.has('grant')
    const { explanation, problems } = isAsked ? await answer(services, server, query) : NOT_ASKED
    const app = await services.clients.find(query.get('client') ?? apps[0]?.value ?? '')
    const grant = query.get('grant') ?? app?.grantTypes.find((name) => name !== 'refresh_token')
    const usualScope = grant === 'client_credentials' ? undefined : 'openid'
    const grants = grantsOf(server).map(({ name }) => ({ value: name, label: grantName(name) }))
    return anyServerTab(
      found,
      <>
        <Card title="Token preview" lead="Try a request. Nothing is signed, issued or stored.">
          <QueryForm label="Request to preview" problems={problems}>
            <AppField apps={apps} value={query.get('client')} />
            <Select name="grant" label="Grant type" options={grants} value={grant} />
            <TextField
              name="user"
              label="Person"
              hint="Their username. Client credentials ignore it."
              value={query.get('user') ?? (isAsked ? '' : admin.login)}
            />
            <fieldset class="field side-by-side whole-row">
              <legend>Scopes</legend>
              <p class="note">With none, the server’s default scopes apply.</p>
              <div class={server.isOrg ? 'choices long' : 'choices'}>
                {[...server.scopes.keys()].map((name) => (
                  <Checkbox
                    key={name}
                    name={scopeField(name)}
                    label={name}
                    checked={isAsked ? query.has(scopeField(name)) : name === usualScope}
                  />
                ))}
              </div>
            </fieldset>
            <div class="buttons">
              <Button tone="primary">Preview</Button>
            </div>
          </QueryForm>
        </Card>
        {explanation && <Outcome server={server} explanation={explanation} />}
      </>,
    )
  },
})

interface Answer {
  explanation?: Explanation
  problems?: FieldProblem[]
}

const NOT_ASKED: Answer = {}

/** A query's parameters may not repeat, so each scope has its own. */
function scopeField(name: string): string {
  return `scope-${name}`
}

function grantsOf(server: AuthorizationServer) {
  return grantTypesOf(server).filter((grantType) => isExplainable(server, grantType))
}

async function answer(
  services: ConsoleServices,
  server: AuthorizationServer,
  query: Parameters,
): Promise<Answer> {
  try {
    return { explanation: await explainGrant(services, await requestIn(services, server, query)) }
  } catch (error) {
    if (!(error instanceof ProvisioningError)) throw error
    return { problems: problemsOf(error) }
  }
}

async function requestIn(
  services: ConsoleServices,
  server: AuthorizationServer,
  query: Parameters,
): Promise<ImaginedRequest> {
  const client = await appWithId(services, query.get('client')?.trim() ?? '')
  const grantType = grantsOf(server).find(({ name }) => name === query.get('grant'))
  if (!grantType) throw new ProvisioningError('This server has no such grant type.', 'grant')

  const login = grantType.subjects.includes('user') ? query.get('user')?.trim() : undefined
  if (!login && !grantType.subjects.includes('client')) {
    throw new ProvisioningError('This grant type needs a person.', 'user')
  }
  const user = login ? await personNamed(services.queries, login, 'user') : undefined
  const scopes = [...server.scopes.keys()].filter((name) => query.has(scopeField(name)))
  return { server, client, grantType, user, scopes }
}

function inactive(server: AuthorizationServer) {
  const next = <ButtonLink href={serverPath(server)}>Go to its settings</ButtonLink>
  return (
    <Card>
      <Empty title="This server is inactive" next={next}>
        It answers no request, so there is nothing to preview. Activate it first.
      </Empty>
    </Card>
  )
}

function noApp() {
  const next = <ButtonLink href={adminPath('apps')}>Go to the apps</ButtonLink>
  return (
    <Card>
      <Empty title="No apps yet" next={next}>
        Every token is issued to an app. Make one, and then preview its tokens here.
      </Empty>
    </Card>
  )
}
