import { Refusal } from '../../../http/refusal.ts'
import type { Claim } from '../../../registry/claims.ts'
import type { StoredServer } from '../../../registry/server-settings.ts'
import { customServer } from '../../../registry/servers.ts'
import type { Json } from '../../../store/json.ts'
import { valueOfClaim } from '../../../tokens/claims/token-shapes.ts'
import { Card } from '../../parts/blocks.tsx'
import { type Option, TextField } from '../../parts/fields.tsx'
import type { SentForm } from '../../sent-form.ts'
import type { ConsoleServices } from '../../services.ts'
import { AppField, appWithId, personNamed } from '../lookups.tsx'
import { Codes } from '../parts.tsx'
import { Mistake } from './mistake.tsx'

export interface Trial {
  claim: Claim
  scopes: string[]
  value?: Json
  failure?: Refusal
}

/** So that a claim can be tried before there is an app. */
const STAND_IN = { id: 'example-app', profile: {} }

/** Works the claim out as issuing a token would, for the person and the app of the form. */
export async function tryClaim(
  services: ConsoleServices,
  server: StoredServer,
  claim: Claim,
  form: SentForm,
): Promise<Trial> {
  const { queries, installation, clock, url } = services
  const login = form.optional('user')
  const clientId = form.optional('client')
  const user = login ? await personNamed(queries, login, 'user') : undefined
  const scopes = [...new Set([...(user ? ['openid'] : []), ...claim.scopes])]
  const { name } = (await installation.settings()).organization
  const facts = {
    server: customServer(url, server),
    client: clientId ? await appWithId(services, clientId) : STAND_IN,
    signIn: user && { user },
    scopes,
    organization: { id: installation.organizationId, name },
    now: clock.now(),
  }
  try {
    return { claim, scopes, value: valueOfClaim(claim, facts) }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return { claim, scopes, failure: error }
  }
}

export function TrialCard({
  apps,
  login,
  trial,
}: {
  apps: Option[]
  login: string
  trial?: Trial
}) {
  return (
    <Card title="Try it" lead="See what the claim would hold. Nothing is saved.">
      <TextField
        name="user"
        label="Person"
        hint="Their username. Leave it empty for an app that acts for itself."
        value={login}
      />
      {apps.length > 0 && <AppField apps={apps} />}
      <div class="buttons">
        <button type="submit" name="try" value="on" formnovalidate>
          Show the result
        </button>
      </div>
      {trial && (
        <section class="trial" aria-label="Result" tabindex={-1} autofocus>
          <Result {...trial} />
        </section>
      )}
    </Card>
  )
}

function Result({ claim: { source }, scopes, value, failure }: Trial) {
  if (failure) {
    const position = failure.detail.facts?.position
    return (
      <>
        <div class="alert">
          <strong>The request would be refused.</strong>
          <p>{failure.diagnosis.cause}</p>
        </div>
        {'expression' in source && typeof position === 'number' && (
          <Mistake source={source.expression} position={position} />
        )}
      </>
    )
  }
  return (
    <>
      {value === undefined ? (
        <p class="notice plain">The value is empty, so the claim would be left out.</p>
      ) : (
        <code class="listing">{JSON.stringify(value, null, 2)}</code>
      )}
      {scopes.length > 0 && (
        <p class="note">
          Tried with the scopes <Codes items={scopes} />
        </p>
      )}
    </>
  )
}
