import type { FastifyReply, FastifyRequest } from 'fastify'
import { MAY_SIGN_IN } from '../../directory/user-statuses.ts'
import { findUser } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { shownName } from '../../registry/clients.ts'
import { socialProviders } from '../../registry/identity-providers.ts'
import { verifyPasskeyAlone } from '../../signin/authenticators/passkey.ts'
import { badPasskey } from '../../signin/authenticators/passkey-ceremony.ts'
import type { Queries } from '../../store/tables.ts'
import { showingRefusal } from '../refusals.ts'
import { selfServiceOffers } from '../self-service/offers.ts'
import type { PageServices } from '../services.ts'
import type { View } from '../views/layout.tsx'
import type { ProviderChoices } from '../views/providers.tsx'
import { signInView } from '../views/sign-in.tsx'
import type { Visit } from './attempt.ts'
import { postedVisit } from './attempt.ts'
import { requestOptions } from './passkey-options.ts'
import { identify } from './progress.ts'

/** The page on which a user says who they are. */
export async function firstStepView(
  { attempt, client }: Visit,
  services: PageServices,
  shown: { username?: string; problem?: string; notice?: string } = {},
): Promise<View> {
  const { standings, installation, clock } = services
  const takesPasskeys = (await standings.offered()).includes('passkey')
  const ceremony = { token: attempt.handle, now: clock.now() }
  const choices = await providerChoices(attempt.handle, services)
  return signInView({
    attempt: attempt.handle,
    appName: client ? shownName(client) : (await installation.settings()).organization.name,
    passkeyOptions: takesPasskeys ? requestOptions(ceremony, services, undefined) : undefined,
    ...(await selfServiceOffers(attempt, services)),
    ...choices,
    ...shown,
    username: shown.username ?? choices.offer?.login,
  })
}

async function providerChoices(attempt: string, services: PageServices): Promise<ProviderChoices> {
  const offer = await services.linking.offerIn(attempt)
  const providers = (await socialProviders(services.identityProviders))
    .filter(({ id, showButton }) => showButton && id !== offer?.provider.id)
    .map(({ id, name }) => ({ id, name }))
    .sort((one, other) => one.name.localeCompare(other.name, 'en'))
  return { providers, offer: offer && { providerName: offer.provider.name, login: offer.login } }
}

export async function submitPassword(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { cookies, passwords, clock } = services
  const { form, visit } = await postedVisit(request, reply, services)
  const [login, password] = [form.get('username'), form.get('password')]

  return showingProblem(visit, services, login, async () => {
    if (!login || !password) {
      throw new Refusal('invalid_request', 'Enter your username and password.')
    }
    const browser = {
      browser: cookies.identifyBrowser(reply),
      browserProof: cookies.get(request, 'browserProof'),
    }
    const verified = await passwords.verify({ login, password, ...browser }, request.trace)
    cookies.set(reply, 'browserProof', verified.browserProof)
    return identify(visit, services, {
      ...verified,
      proof: { method: 'password', at: clock.now() },
    })
  })
}

export async function submitPasskey(
  request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { standings, factors, queries, clock } = services
  const { form, visit } = await postedVisit(request, reply, services)

  return showingProblem(visit, services, undefined, async () => {
    if (!(await standings.offered()).includes('passkey')) {
      throw badPasskey('Passkeys are switched off.')
    }
    const now = clock.now()
    const ceremony = { token: visit.attempt.handle, now, origin: request.trace.origin }
    const { factor, qualities } = await verifyPasskeyAlone(
      ceremony,
      services,
      form.get('credential') ?? '',
    )
    const user = await findUser(queries, factor.userId)
    request.trace.user = user
    if (!user || !MAY_SIGN_IN.includes(user.status)) {
      throw badPasskey("The passkey's user is not active.")
    }

    const requireCurrent = async (tx: Queries) => {
      if (!(await factors.use(tx, factor, now))) {
        throw badPasskey('The passkey has just been removed.')
      }
    }
    return identify(visit, services, {
      user,
      proof: { method: 'passkey', at: now, ...qualities },
      requireCurrent,
    })
  })
}

/** Runs a first step. A refusal is logged, and shown on the sign-in page. */
function showingProblem(
  visit: Visit,
  services: PageServices,
  username: string | undefined,
  work: () => Promise<FastifyReply>,
): Promise<FastifyReply> {
  const view = ({ message }: Refusal) =>
    firstStepView(visit, services, { username, problem: message })
  return showingRefusal(visit.reply, services, { event: 'user.session.start', view }, work)
}
