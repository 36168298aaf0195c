import { z } from 'zod'
import { UNKNOWN_SECRET } from '../../config/export/secrets.ts'
import { providerBody } from '../../management/idps/provider-body.ts'
import { type Lookups, toProviderInput } from '../../management/idps/provider-input.ts'
import { hookBody, TOKEN_HOOK_TYPE, toHookInput } from '../../management/inline-hooks/hook-input.ts'
import { originBody, toOriginInput } from '../../management/trusted-origins.ts'
import { hookDefinition } from '../../provisioning/definitions/hook.ts'
import { identityProviderDefinition } from '../../provisioning/definitions/identity-provider.ts'
import { trustedOriginDefinition } from '../../provisioning/definitions/trusted-origin.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { path } from '../management/api.ts'
import type { Groups } from './groups.ts'
import { subjectOf } from './leftovers.ts'
import { isActive, type OktaObject, type Org } from './org.ts'
import { Salvage } from './salvage.ts'

// Hooks, trusted origins and identity providers: each is one object at Okta and one entry here.

interface Kind<Entry> {
  name: string
  path: string
  harmless: RegExp
  translate(given: OktaObject, salvage: Salvage): Entry | Promise<Entry>
}

const certificateKey = z.object({ x5c: z.array(z.string()) })

async function readAll<Entry extends object>(org: Org, kind: Kind<Entry>) {
  const title = `${kind.name}s`
  const entries: (Entry & { id: string })[] = []
  for (const given of org.through(title, await org.listIfAllowed(title, kind.path))) {
    const subject = subjectOf(kind.name, given)
    await org.leftovers.attempt(subject, 'Add it to grantor.yaml, or do without.', async () => {
      const salvage = new Salvage(kind.harmless)
      const entry = await kind.translate(given, salvage)
      salvage.report(org.leftovers, subject)
      if (isActive(given) && !salvage.isSafe) org.switchedOff.add(given.id)
      entries.push({ id: given.id, ...entry, ...(!salvage.isSafe && { status: 'inactive' }) })
    })
  }
  return entries
}

export function readHooks(org: Org) {
  return readAll(org, {
    name: 'Inline hook',
    path: '/inlineHooks',
    harmless: /^version$/,
    translate(given, salvage) {
      if (given.type !== TOKEN_HOOK_TYPE) {
        throw new ProvisioningError(`Grantor calls token hooks only, and this is ${given.type}.`)
      }
      const { headers = {}, oauth, ...hook } = toHookInput(salvage.fit(hookBody, given).output)
      return salvage.fit(hookDefinition, {
        ...hook,
        headers: Object.fromEntries(Object.keys(headers).map((name) => [name, UNKNOWN_SECRET])),
        oauth: oauth && { ...oauth, clientSecret: UNKNOWN_SECRET },
      }).input
    },
  })
}

export function readOrigins(org: Org) {
  return readAll(org, {
    name: 'Trusted origin',
    path: '/trustedOrigins',
    harmless: /^scopes\.\d+\.allowedOktaApps$/,
    translate: (given, salvage) =>
      salvage.fit(trustedOriginDefinition, toOriginInput(salvage.fit(originBody, given).output))
        .input,
  })
}

export function readProviders(org: Org, groups: Groups) {
  const lookups: Lookups = {
    groupName: async (id) => groups.names.get(id),
    certificate: async (kid) =>
      certificateKey.safeParse(await org.find(path`/idps/credentials/keys/${kid}`)).data?.x5c[0],
  }
  return readAll(org, {
    name: 'Identity provider',
    path: '/idps',
    harmless: /^issuerMode$/,
    async translate(given, salvage) {
      const { output: body } = salvage.fit(providerBody, given)
      const isSaml = body.type === 'SAML2'
      // Okta links by login alone. Here, users sign in once to link, until domains are listed.
      const grantor = { ...(!isSaml && { linkByEmail: [] }), ...body.grantor }
      const { cosmetic, ...provider } = await toProviderInput(lookups, { ...body, grantor })
      const secret = isSaml ? {} : { clientSecret: provider.clientSecret ?? UNKNOWN_SECRET }
      const { input } = salvage.fit(identityProviderDefinition, { ...provider, ...secret })
      org.leftovers.add(subjectOf('Identity provider', given), ...adviceOn(isSaml))
      return input
    },
  })
}

function adviceOn(isSaml: boolean): [problem: string, fix: string] {
  if (isSaml) {
    return [
      'Grantor takes its assertions as a grant, and sends no browser to it.',
      'For signing in, connect it by OpenID Connect.',
    ]
  }
  return [
    "It knows Okta's redirect URI only.",
    "Register Grantor's there too: its URL, followed by /oauth2/v1/authorize/callback.",
  ]
}
