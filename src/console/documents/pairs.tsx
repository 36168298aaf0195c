import type { ComponentChildren } from 'preact'
import { useId } from 'preact/hooks'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import { quote } from '../../text/quote.ts'
import { useRefusal } from '../parts/form.tsx'
import type { SentForm } from '../sent-form.ts'
import { SECRET_IS_KEPT, TYPE_AGAIN } from './fields.tsx'

type Pair = [key: string, value: string]

const ANOTHER: Pair = ['Another', 'Its value']

interface PairsProps {
  /** The definition's key for the whole mapping. */
  name: string
  label: string
  hint: ComponentChildren
  headings: Pair
  /** Stands in the first row while that is blank. */
  example: Pair
  stored?: Record<string, string>
  /** Its values are never written into the page. */
  isSecret?: boolean
}

/** A mapping as rows of two inputs, with a blank row to add to it. */
export function Pairs(props: PairsProps) {
  const { name, label, hint, stored = {}, isSecret } = props
  const { sent, problem } = useRefusal(name)
  const problemId = useId()
  const rows: Pair[] = [...(sent ? rowsIn(sent, name) : Object.entries(stored)), ['', '']]
  const lostSecret = isSecret && sent && rows.some(([, value]) => value)
  return (
    <fieldset class="field pairs">
      <legend>{label}</legend>
      <p class="note">{hint}</p>
      {rows.map((pair, index) => (
        <Row key={index} {...props} {...{ pair, index, problemId }} />
      ))}
      {problem && (
        <p id={problemId} class="problem">
          {problem}
        </p>
      )}
      {lostSecret && <p class="note">{TYPE_AGAIN}</p>}
    </fieldset>
  )
}

function Row(props: PairsProps & { pair: Pair; index: number; problemId: string }) {
  const { name, headings, example, stored = {}, isSecret, index } = props
  const [key, value] = props.pair
  const { problem } = useRefusal(key ? `${name}.${key}` : name)
  const isSpare = index > 0 && !key && !value
  const placeholders = index === 0 ? example : ANOTHER
  const input = (side: 0 | 1) => ({
    name: inputName(name, index, side),
    class: 'code',
    spellcheck: false,
    'aria-label': `${headings[side]} ${index + 1}`,
    placeholder: key ? undefined : placeholders[side],
    ...(problem && !isSpare && { 'aria-invalid': true, 'aria-describedby': props.problemId }),
  })
  const kept = Object.hasOwn(stored, key) ? { placeholder: SECRET_IS_KEPT } : undefined
  return (
    <div class="field pair">
      <input type="text" {...input(0)} autocomplete="off" value={key} />
      {isSecret ? (
        <input type="password" {...input(1)} {...kept} autocomplete="new-password" />
      ) : (
        // An input drops line breaks, which would join the words around them.
        <input type="text" {...input(1)} autocomplete="off" value={value.replaceAll('\n', ' ')} />
      )}
    </div>
  )
}

export function pairsIn(form: SentForm, name: string): Record<string, string> {
  const pairs = new Map<string, string>()
  for (const [key, value] of rowsIn(form, name)) {
    if (!key) throw new ProvisioningError('A row has a value but no name.', name)
    if (pairs.has(key)) {
      throw new ProvisioningError(`${quote(key)} is there twice.`, `${name}.${key}`)
    }
    pairs.set(key, value)
  }
  return Object.fromEntries(pairs)
}

function rowsIn(form: SentForm, name: string): Pair[] {
  const rows: Pair[] = []
  for (let index = 0; form.all(inputName(name, index, 0)).length > 0; index += 1) {
    rows.push([form.text(inputName(name, index, 0)), form.text(inputName(name, index, 1))])
  }
  return rows.filter(([key, value]) => key || value)
}

function inputName(name: string, index: number, side: 0 | 1): string {
  return `${name}.${index}.${side === 0 ? 'key' : 'value'}`
}
