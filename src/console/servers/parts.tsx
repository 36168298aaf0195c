import type { ComponentChildren } from 'preact'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Status } from '../../registry/policies.ts'
import { type StoredServer, scopesOfServer } from '../../registry/server-settings.ts'
import { Badge } from '../parts/blocks.tsx'
import { Checkbox, Choices, type Option, TextArea } from '../parts/fields.tsx'
import type { SentForm } from '../sent-form.ts'

/** With more options than this, names are typed. */
export const MOST_OPTIONS = 100

export function InactiveBadge({ status }: { status: Status }) {
  return status === 'inactive' ? <Badge tone="warning">Inactive</Badge> : null
}

export function ActiveField({ part, hint }: { part?: { status: Status }; hint: string }) {
  return <Checkbox name="status" label="Active" hint={hint} checked={part?.status !== 'inactive'} />
}

export function statusIn(form: SentForm): Status {
  return form.isTicked('status') ? 'active' : 'inactive'
}

interface BranchProps {
  name: string
  label: string
  chosen: string
  /** Each may have fields of its own, which show only while it is chosen. */
  options: (Option & { fields?: ComponentChildren })[]
}

export function Branches({ name, label, chosen, options }: BranchProps) {
  // Fields stand below all the options, so in a column they would seem to belong to the last.
  const isInRow = options.filter(({ fields }) => fields).length > 1
  return (
    <div class={isInRow ? 'branches side-by-side' : 'branches'}>
      <Choices type="radio" name={name} label={label} options={options} chosen={[chosen]} />
      {options.map(({ value, fields }) => (
        <div key={value} class="branch stack">
          {fields}
        </div>
      ))}
    </div>
  )
}

interface PickManyProps {
  name: string
  label: string
  hint?: string
  options: Option[]
  chosen?: string[]
  /** What to type on each line when there are too many to tick. */
  typed: string
}

export function PickMany({ name, label, hint, options, chosen = [], typed }: PickManyProps) {
  if (options.length > MOST_OPTIONS) {
    const how = `${hint ?? ''} One ${typed} to a line.`
    return <TextArea name={name} label={label} hint={how} value={chosen.join('\n')} />
  }
  return (
    <div class="side-by-side">
      <Choices type="checkbox" {...{ name, label, hint, options, chosen }} />
    </div>
  )
}

/** What a `PickMany` sent, whether it was ticked or typed. */
export function picked(form: SentForm, name: string): string[] {
  const lines = form.all(name).flatMap((text) => text.split('\n'))
  return [...new Set(lines.map((line) => line.trim()).filter(Boolean))]
}

/** A condition that holds for all, or for some that are picked. */
export function AllOrSome(props: PickManyProps & { all: string; some: string; title: string }) {
  const options = [
    { value: 'all', label: props.all },
    { value: 'some', label: props.some, fields: <PickMany {...props} /> },
  ]
  const chosen = props.chosen ? 'some' : 'all'
  return <Branches name={`${props.name}Are`} label={props.title} {...{ chosen, options }} />
}

/** Nothing stands for all, so it is never what a slip comes to. */
export function allOrSome(form: SentForm, name: string): string[] | undefined {
  if (form.text(`${name}Are`) === 'all') return undefined
  const some = picked(form, name)
  if (some.length > 0) return some
  throw new ProvisioningError('Choose at least one.', name)
}

/** A list that has become empty, as when its last app was deleted, may stay so. */
export function allSomeOrNone(form: SentForm, name: string, before: string[] | undefined) {
  const staysEmpty = before?.length === 0 && picked(form, name).length === 0
  return staysEmpty && form.text(`${name}Are`) !== 'all' ? ('none' as const) : allOrSome(form, name)
}

export function scopeOptions(server: StoredServer): Option[] {
  return scopesOfServer(server).map(({ name }) => ({ value: name, label: name }))
}

export function Codes({ items }: { items: string[] }) {
  return (
    <span class="codes">
      {items.map((item) => (
        <code key={item}>{item}</code>
      ))}
    </span>
  )
}
