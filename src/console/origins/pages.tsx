import { checked } from '../../provisioning/definitions/check.ts'
import { trustedOriginDefinition } from '../../provisioning/definitions/trusted-origin.ts'
import { TRUSTED_ORIGINS } from '../../provisioning/documents/kinds.ts'
import {
  deleteTrustedOrigin,
  putTrustedOrigin,
} from '../../provisioning/documents/trusted-origins.ts'
import type { Edit } from '../../provisioning/provisioning.ts'
import { isActive } from '../../registry/documents.ts'
import { ORIGIN_USES, type OriginUse, type TrustedOrigin } from '../../registry/trusted-origins.ts'
import { detailPages } from '../documents/detail.tsx'
import { NewForm } from '../documents/fields.tsx'
import { listPage } from '../documents/list.tsx'
import { listOf, type Section, saveAndShow } from '../documents/section.ts'
import { page } from '../page.ts'
import { Badge } from '../parts/blocks.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import type { SentForm } from '../sent-form.ts'

const SECTION: Section<TrustedOrigin> = {
  segment: 'origins',
  label: 'Trusted origins',
  noun: 'origin',
  kind: TRUSTED_ORIGINS,
  storeOf: (services) => services.trustedOrigins,
}

const USES: Record<OriginUse, { label: string; hint: string; loss: string }> = {
  cors: {
    label: 'Calls',
    hint: 'Its pages may call Grantor with the session cookie (CORS).',
    loss: 'can no longer call Grantor with the session cookie',
  },
  redirect: {
    label: 'Redirects',
    hint: 'Browsers may be sent there after a sign-in.',
    loss: 'can no longer be returned to after a sign-in, except at an app’s redirect URI',
  },
  iframe: {
    label: 'Frames',
    hint: 'It may frame an app that renews its tokens silently.',
    loss: 'can no longer frame an app that renews its tokens silently',
  },
}

const list = listPage(SECTION, {
  lead: 'Your own sites that work with a person’s session, such as a custom sign-in page.',
  advice:
    'An app that only redirects to Grantor needs none. Add one for a site that hosts its own sign-in form.',
  noteOf: ({ name, origin }) => (name === origin ? undefined : origin),
  column: {
    heading: 'Allowed',
    cell: ({ allow }) => allow.map((use) => <Badge key={use}>{USES[use].label}</Badge>),
  },
})

const create = page({
  path: '/admin/origins/~new',
  async show() {
    const content = (
      <NewForm section={SECTION}>
        <Fields />
      </NewForm>
    )
    return { title: 'New trusted origin', trail: [listOf(SECTION)], content }
  },
  actions: {
    create: (visit, form) => saveAndShow(SECTION, visit, 'added', (edit) => put(edit, form)),
  },
})

const details = detailPages<TrustedOrigin>(SECTION, {
  view: async (known) => ({ fields: <Fields known={known} /> }),
  put,
  remove: deleteTrustedOrigin,
  ifDeactivated: async (known) => [...lossesOf(known), 'You can activate it again at any time.'],
  ifDeleted: async (known) => [...lossesOf(known), 'This cannot be undone.'],
})

function Fields({ known }: { known?: TrustedOrigin }) {
  return (
    <>
      <TextField
        name="origin"
        label="Origin"
        value={known?.origin}
        placeholder="https://www.example.com"
        hint="A scheme, a host and perhaps a port. No path and no wildcard."
        isCode
        required
      />
      <TextField
        name="name"
        label="Name"
        value={known?.name === known?.origin ? undefined : known?.name}
        hint="Optional. Without one, it goes by its origin."
      />
      <Choices
        type="checkbox"
        name="allow"
        label="What is allowed"
        options={ORIGIN_USES.map((value) => ({ value, ...USES[value] }))}
        chosen={known?.allow ?? ['cors', 'redirect']}
      />
    </>
  )
}

function put(edit: Edit, form: SentForm, known?: TrustedOrigin) {
  const input = {
    origin: form.text('origin'),
    name: form.optional('name'),
    allow: form.all('allow'),
  }
  return putTrustedOrigin(edit, checked(trustedOriginDefinition, input), known)
}

function lossesOf(known: TrustedOrigin): string[] {
  if (!isActive(known)) return ['It is inactive, so nothing depends on it.']
  return known.allow.map((use) => `Pages at ${known.origin} ${USES[use].loss}.`)
}

export const originPages = [list, create, ...details]
