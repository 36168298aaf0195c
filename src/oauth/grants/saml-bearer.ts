import { findVouchedUser } from '../../directory/users.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { mayVouchFor } from '../../policy/vouching.ts'
import { isActive } from '../../registry/documents.ts'
import { SAML_BEARER } from '../../registry/grant-types.ts'
import { samlProviders, servesClient } from '../../registry/identity-providers.ts'
import { quote } from '../../text/quote.ts'
import { CLOCK_SKEW } from '../../tokens/foreign-jwt.ts'
import { type GrantType, requestedScopes } from './grant-type.ts'
import { newGrant, vouchedBy } from './new-grant.ts'

/** RFC 7522 §2.1 */
export const samlBearerGrant: GrantType = {
  name: SAML_BEARER,
  subjects: ['user'],

  async prove(context, services) {
    const { server, client, parameters } = context
    // Loaded here, since few installations need an XML parser.
    const { readSamlAssertion } = await import('../../signin/saml/assertion.ts')
    const assertion = readSamlAssertion(parameters.require('assertion'), {
      providers: await samlProviders(services.identityProviders),
      issuer: server.issuer,
      tokenEndpoint: `${server.endpointBase}/token`,
      now: services.clock.now(),
    })
    if ('problem' in assertion) throw invalid(assertion.problem)

    const { provider, id, nameId, signedInAt, expiresAt } = assertion
    const from = `The provider ${quote(provider.name)}`
    if (!servesClient(provider, client.id)) {
      throw invalid(`${from} does not have ${client.id} among its \`clients\`.`)
    }
    const user = await findVouchedUser(services.queries, nameId)
    // Our own spelling counts, or another letter case could get around a `loginPattern`.
    if (!mayVouchFor(provider, user?.login ?? nameId)) {
      throw invalid(`${from} does not have ${quote(nameId)} among its \`logins\`.`)
    }
    if (!user) throw invalid(`No user has the login ${quote(nameId)}.`)

    const once = {
      kind: 'saml-assertion',
      issuer: provider.issuer,
      id,
      expiresAt: expiresAt + CLOCK_SKEW,
    } as const
    const proven = await newGrant(context, services, requestedScopes(parameters), {
      ...(await vouchedBy(provider, user, services)),
      signedInAt,
      refreshEndsAt: expiresAt,
      async spend({ tx }) {
        if (!isActive(await services.identityProviders.read(tx, provider.id))) {
          throw invalid(`${from} was removed or deactivated a moment ago.`)
        }
        const isNew = await services.spentIds.spend(tx, once, senderOf(context.trace))
        if (!isNew) throw invalid('Its ID has been used before.')
      },
    })
    return { ...proven, facts: { assertionIssuer: provider.issuer, assertionSubject: nameId } }
  },

  async foresee({ client, user }, { identityProviders }) {
    const provider = (await samlProviders(identityProviders)).find(
      (one) => user && servesClient(one, client.id) && mayVouchFor(one, user.login),
    )
    if (provider) return { amr: [], providerId: provider.id }
    throw new Refusal('invalid_grant', `No provider may vouch for this user to ${client.id}.`, {
      fix: 'See `logins` and `clients` in `identityProviders`.',
    })
  },
}

function invalid(problem: string): Refusal {
  const cause = `The SAML assertion is not good. ${problem}`
  return new Refusal('invalid_grant', "'assertion' is not a valid SAML 2.0 Assertion.", { cause })
}
