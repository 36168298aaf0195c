import type { ComponentChildren } from 'preact'
import { Card } from '../parts/blocks.tsx'
import { Select, TextField } from '../parts/fields.tsx'
import { Form, SaveButtons, useRefusal } from '../parts/form.tsx'
import { useSetting } from '../parts/setting.ts'
import { adminPath } from '../paths.ts'

export const SECRET_IS_KEPT = 'Leave blank to keep it'
export const TYPE_AGAIN = 'Enter the secret again, since none is ever sent back to the browser.'

export function NewForm(props: {
  section: { segment: string; noun: string }
  title?: string
  children: ComponentChildren
}) {
  const { segment, noun } = props.section
  return (
    <Card title={props.title} isNarrow>
      <Form action="create">
        {props.children}
        <SaveButtons label={`Add ${noun}`} cancel={adminPath(segment)} />
      </Form>
    </Card>
  )
}

interface FoldedProps {
  title: string
  /** The keys of its fields. It is open when one of them is at fault. */
  holds: string[]
  isOpen?: boolean
  children: ComponentChildren
}

/** Fields that few people need. */
export function Folded({ title, holds, isOpen, children }: FoldedProps) {
  const problems = useSetting().refused?.problems ?? []
  const isAtFault = problems.some(({ field }) =>
    holds.some((key) => `${field}.`.startsWith(`${key}.`)),
  )
  return (
    <details class="folded" open={isOpen || isAtFault}>
      <summary>{title}</summary>
      <div class="stack">{children}</div>
    </details>
  )
}

export function ClientSecretField({ name, isStored }: { name: string; isStored: boolean }) {
  const { sent } = useRefusal(name)
  return (
    <TextField
      type="password"
      name={name}
      label="Client secret"
      placeholder={isStored ? SECRET_IS_KEPT : undefined}
      hint={sent?.text(name) ? TYPE_AGAIN : 'It is stored encrypted, and never shown again.'}
    />
  )
}

const SECRET_PLACES = [
  { value: '', label: 'As is usual' },
  { value: 'client_secret_basic', label: 'In the Authorization header' },
  { value: 'client_secret_post', label: 'In the request’s body' },
]

export function ClientAuthenticationField(props: { name: string; value?: string }) {
  return <Select {...props} label="Send the client secret" options={SECRET_PLACES} />
}
