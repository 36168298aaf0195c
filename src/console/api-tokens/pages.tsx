import { findUser } from '../../directory/users.ts'
import { requireApiToken } from '../../management/lookups.ts'
import {
  apiTokenDefinition,
  createApiToken,
  revokeApiToken,
} from '../../provisioning/api-tokens.ts'
import { checked } from '../../provisioning/definitions/check.ts'
import { allApiTokens } from '../../registry/api-tokens.ts'
import { confirmation } from '../confirmation.tsx'
import { page } from '../page.ts'
import { Badge, ButtonLink, Card, Empty, ShownOnce } from '../parts/blocks.tsx'
import { Choices, TextField } from '../parts/fields.tsx'
import { Form, SaveButtons } from '../parts/form.tsx'
import { RowTitle, Table, Time } from '../parts/table.tsx'
import { adminPath, NEW } from '../paths.ts'

const LIST = { label: 'API tokens', href: adminPath('api-tokens') }
const CREATION = adminPath('api-tokens', NEW)

const list = page({
  path: '/admin/api-tokens',
  async show({ services: { queries }, secret }) {
    const tokens = await Promise.all(
      (await allApiTokens(queries)).map(async (token) => {
        const owner = token.ownerId === null ? undefined : await findUser(queries, token.ownerId)
        return { ...token, owner: owner?.login ?? 'The operator' }
      }),
    )
    const content = (
      <>
        {secret && <ShownOnce label="token" secret={secret} />}
        <Card>
          <Table
            label={LIST.label}
            rows={tokens}
            empty={
              <Empty
                title="No API tokens yet"
                next={<ButtonLink href={CREATION}>Make the first token</ButtonLink>}
              >
                Make one for each script, Terraform workspace or tool, so that you can revoke it
                alone.
              </Empty>
            }
            columns={[
              { heading: 'Name', cell: ({ name, owner }) => <RowTitle name={name} note={owner} /> },
              {
                heading: 'Access',
                cell: ({ access }) =>
                  access === 'full' ? <Badge tone="warning">Full</Badge> : <Badge>Read-only</Badge>,
              },
              { heading: 'Made', cell: ({ createdAt }) => <Time at={createdAt} /> },
              {
                heading: 'Last used',
                cell: ({ lastUsedAt }) => (lastUsedAt ? <Time at={lastUsedAt} /> : 'Never'),
              },
              {
                cell: ({ id, name }) => (
                  <ButtonLink
                    tone="caution"
                    href={adminPath('api-tokens', id, 'revoke')}
                    label={`Revoke ${name}`}
                  >
                    Revoke
                  </ButtonLink>
                ),
              },
            ]}
          />
        </Card>
      </>
    )
    return {
      title: LIST.label,
      lead: 'Scripts and Okta’s SDKs call the management API with these.',
      buttons: (
        <ButtonLink tone="primary" href={CREATION}>
          New token
        </ButtonLink>
      ),
      content,
    }
  },
})

const ACCESS = [
  { value: 'read-only', label: 'Read-only', hint: 'Lists and reads, and sees no secret.' },
  { value: 'full', label: 'Full', hint: 'Does all that you can do.' },
]

const create = page({
  path: '/admin/api-tokens/~new',
  async show() {
    const content = (
      <Card isNarrow>
        <Form action="create">
          <TextField
            name="name"
            label="Name"
            hint="What will use it, such as Terraform."
            required
          />
          <Choices
            type="radio"
            name="access"
            label="Access"
            options={ACCESS}
            chosen={['read-only']}
          />
          <SaveButtons label="Make token" cancel={LIST.href} />
        </Form>
      </Card>
    )
    const lead = 'It acts in your name, and works for as long as you are an administrator.'
    return { title: 'New API token', lead, trail: [LIST], content }
  },
  actions: {
    async create({ admin, edit }, form) {
      const definition = checked(apiTokenDefinition, {
        name: form.text('name'),
        access: form.text('access'),
      })
      const { value } = await edit((edit) => createApiToken(edit, definition, admin.id))
      return { goTo: LIST.href, secret: value }
    },
  },
})

const revoke = confirmation({
  path: '/admin/api-tokens/{id}/revoke',
  async ask({ services, params }) {
    const { name, lastUsedAt } = await requireApiToken(services.queries, params.id)
    return {
      title: `Revoke ${name}?`,
      trail: [LIST],
      consequences: [
        'Whatever uses this token is refused from its next call on. This cannot be undone.',
        lastUsedAt ? (
          <>
            It was last used <Time at={lastUsedAt} />.
          </>
        ) : (
          'It has never been used.'
        ),
      ],
      button: 'Revoke token',
    }
  },
  async carryOut({ params, edit }) {
    await edit(async (edit) => revokeApiToken(edit, await requireApiToken(edit.tx, params.id)))
    return { goTo: LIST.href, notice: 'The token was revoked.' }
  },
})

export const apiTokenPages = [list, create, revoke]
