import { allAdministrators } from '../../directory/user-search.ts'
import { findConcerns } from '../../provisioning/concerns.ts'
import type { SecretSource } from '../../server/secret-source.ts'
import type { Services } from '../../server/services.ts'
import { type Findings, ok, problem, warning } from './finding.ts'

export async function* checkInstallation(services: Services, source: SecretSource): Findings {
  const { queries, clock, installation, deliveries } = services
  yield ok('Its schema is current, and the master secret opens it.')
  yield* checkRotation(services, source)
  const settings = await installation.settings()
  if (settings.demo) {
    const fix = 'Serve it with a config file of your own, which replaces them.'
    yield problem('It holds the demo users and apps, whose passwords are public.', fix)
  }
  if ((await allAdministrators(queries)).length === 0) {
    yield warning('Nobody can open the admin console.', 'Run `grantor admin add LOGIN`.')
  }
  const [delivery] = await deliveries.all()
  if (settings.passwordReset.enabled && !delivery?.email) {
    const fix = 'Set delivery.email, or turn passwordReset off.'
    yield warning('No email can be sent, so users cannot reset their passwords.', fix)
  }
  for (const concern of await findConcerns(queries, clock.now())) {
    yield warning(`${concern.problem}.`, concern.fix)
  }
}

/** All works meanwhile, but a copy of the first secret would open no backup. */
async function* checkRotation({ vault }: Services, source: SecretSource): Findings {
  const [first] = await source.read()
  if (first === vault.requireSecret().text) return
  yield warning(
    `${source.file ?? 'GRANTOR_SECRET'} no longer opens it, only the next secret does.`,
    source.file
      ? 'Run `grantor secret rotate`, which finishes the rotation.'
      : 'Move the value of GRANTOR_NEXT_SECRET there, and keep a copy of it.',
  )
}
