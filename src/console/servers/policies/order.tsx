import { ProvisioningError } from '../../../provisioning/provisioning.ts'
import type { Reference } from '../../../registry/policies.ts'
import { Select } from '../../parts/fields.tsx'
import { Form } from '../../parts/form.tsx'
import { useSetting } from '../../parts/setting.ts'
import type { SentForm } from '../../sent-form.ts'

const STEPS = new Map([
  ['up', -1],
  ['down', 1],
])

interface MoveProps {
  action: string
  fields: Record<string, string>
  part: Reference
  among: Reference[]
}

/** After a move the same button has the focus, so that a keyboard can press it again. */
export function MoveButtons({ action, fields, part, among }: MoveProps) {
  const query = useSetting().url.searchParams
  const index = among.indexOf(part)
  const possible = [...STEPS].filter(([, step]) => among[index + step]).map(([name]) => name)
  const again = possible.find((name) => name === query.get('direction')) ?? possible[0]
  if (possible.length === 0) return null
  return (
    <Form action={action} fields={fields} isInline>
      {[...STEPS.keys()].map((direction) => (
        <button
          key={direction}
          type="submit"
          class="move"
          name="direction"
          value={direction}
          aria-label={`Move ${part.name} ${direction}`}
          title={`Move ${direction}`}
          disabled={!possible.includes(direction)}
          autofocus={query.get('moved') === part.id && direction === again}
        >
          {direction === 'up' ? '↑' : '↓'}
        </button>
      ))}
    </Form>
  )
}

/** Counted from where the part is now, which may not be where the page showed it. */
export function priorityAfterMove(form: SentForm, part: Reference, among: Reference[]): number {
  const step = STEPS.get(form.text('direction'))
  if (step === undefined) throw new ProvisioningError('A move is either up or down.')
  return Math.min(Math.max(among.indexOf(part) + 1 + step, 1), among.length)
}

export function PlaceField({ part, among }: { part?: Reference; among: Reference[] }) {
  const others = among.filter((other) => other !== part)
  if (others.length === 0) return null
  const options = [
    { value: '', label: part ? 'Where it is now' : 'Last' },
    ...others.map(({ id, name }) => ({ value: id, label: `Before ${name}` })),
    ...(part ? [{ value: '~last', label: 'Last' }] : []),
  ]
  return <Select name="before" label="Place in the order" options={options} />
}

export function priorityIn(form: SentForm, part: Reference | undefined, among: Reference[]) {
  const before = form.optional('before')
  if (before === undefined) return undefined
  const order = [...among.filter((other) => other !== part).map(({ id }) => id), '~last']
  if (order.includes(before)) return order.indexOf(before) + 1
  throw new ProvisioningError('What it should come before has been deleted.', 'before')
}
