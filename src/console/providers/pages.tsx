import { notFound } from '../../http/errors.ts'
import { deleteProvider } from '../../provisioning/documents/identity-providers.ts'
import { IDENTITY_PROVIDERS } from '../../provisioning/documents/kinds.ts'
import type { IdentityProvider } from '../../registry/identity-providers.ts'
import { CALLBACK_PATH } from '../../signin/federation/federation.ts'
import { detailPages } from '../documents/detail.tsx'
import { NewForm } from '../documents/fields.tsx'
import { listPage } from '../documents/list.tsx'
import { listOf, type Section, saveAndShow } from '../documents/section.ts'
import { page } from '../page.ts'
import { Card, Copyable, KindCards } from '../parts/blocks.tsx'
import { adminPath, NEW } from '../paths.ts'
import { ifDeactivated, ifDeleted } from './consequences.ts'
import { ProviderFields } from './fields.tsx'
import { putProviderFrom } from './input.ts'
import { isProviderType, KINDS, type ProviderType } from './kinds.ts'
import { summaryOf } from './summary.tsx'

const SECTION: Section<IdentityProvider> = {
  segment: 'providers',
  label: 'Identity providers',
  noun: 'provider',
  kind: IDENTITY_PROVIDERS,
  storeOf: (services) => services.identityProviders,
}

const CHOICE = { label: 'New provider', href: adminPath('providers', NEW) }

const list = listPage(SECTION, {
  lead: 'Other services whose word Grantor takes for who a person is.',
  advice:
    'Add one to let people sign in with Google, Microsoft, GitHub or their own company’s account.',
  noteOf: ({ issuer }) => issuer,
  column: { heading: 'Kind', cell: ({ type }) => KINDS[type].label },
})

const choose = page({
  path: '/admin/providers/~new',
  async show() {
    const kinds = Object.entries(KINDS).map(([type, { label, purpose }]) => ({
      href: adminPath('providers', NEW, type),
      label,
      hint: purpose,
    }))
    const content = <KindCards kinds={kinds} />
    const lead = 'Where do these people have their accounts?'
    return { title: CHOICE.label, lead, trail: [listOf(SECTION)], content }
  },
})

const create = page({
  path: '/admin/providers/~new/{type}',
  async show({ services, params }) {
    const type = requireType(params.type)
    const { label, purpose, whereToRegister } = KINDS[type]
    const content = (
      <>
        {whereToRegister && (
          <Card
            title="1. Register Grantor there"
            lead={`${whereToRegister} with this redirect URI.`}
            isNarrow
          >
            <Copyable label="the redirect URI" text={services.url + CALLBACK_PATH} />
          </Card>
        )}
        <NewForm section={SECTION} title={whereToRegister && '2. Enter what it gave you'}>
          <ProviderFields type={type} />
        </NewForm>
      </>
    )
    return { title: `Add ${label}`, lead: purpose, trail: [listOf(SECTION), CHOICE], content }
  },
  actions: {
    create: (visit, form) =>
      saveAndShow(SECTION, visit, 'added', (edit) =>
        putProviderFrom(edit, form, requireType(visit.params.type)),
      ),
  },
})

const details = detailPages<IdentityProvider>(SECTION, {
  view: async (provider, services) => ({
    lead: KINDS[provider.type].label,
    summary: await summaryOf(provider, services),
    fields: <ProviderFields type={provider.type} known={provider} />,
  }),
  put: (edit, form, known) => putProviderFrom(edit, form, known.type, known),
  remove: deleteProvider,
  ifDeactivated,
  ifDeleted,
})

function requireType(text: string): ProviderType {
  if (isProviderType(text)) return text
  throw notFound('page (Path)')
}

export const providerPages = [list, choose, create, ...details]
