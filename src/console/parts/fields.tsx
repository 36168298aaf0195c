import type { ComponentChildren } from 'preact'
import { useId } from 'preact/hooks'
import { useRefusal } from './form.tsx'

/** `name` is the definition's key, such as `refreshToken.gracePeriod`, so that its problems find it. */
interface FieldProps {
  name: string
  label: string
  hint?: ComponentChildren
}

interface TextProps extends FieldProps {
  value?: string
  placeholder?: string
  required?: boolean
  /** In a fixed-width font, with no spelling check. */
  isCode?: boolean
}

export interface Option {
  value: string
  label: string
  hint?: ComponentChildren
}

export function TextField(
  props: TextProps & { type?: 'text' | 'search' | 'password' | 'datetime-local' },
) {
  const { sent, frame, control } = useField(props)
  const { type = 'text', name } = props
  // A password is never sent back.
  const value = type === 'password' ? undefined : (sent?.exact(name) ?? props.value)
  const autocomplete = type === 'password' ? 'new-password' : 'off'
  return frame(
    <input {...control} {...textOf(props)} {...{ type: type as 'text', value, autocomplete }} />,
  )
}

export function TextArea(props: TextProps & { rows?: number }) {
  const { sent, frame, control } = useField(props)
  return frame(
    <textarea {...control} {...textOf(props)} rows={props.rows ?? 3}>
      {sent?.exact(props.name) ?? props.value}
    </textarea>,
  )
}

export function Select(props: FieldProps & { options: Option[]; value?: string }) {
  const { sent, frame, control } = useField(props)
  const chosen = sent?.exact(props.name) ?? props.value
  return frame(
    <select {...control}>
      {props.options.map(({ value, label }) => (
        <option key={value} value={value} selected={value === chosen}>
          {label}
        </option>
      ))}
    </select>,
  )
}

export function Checkbox({ name, label, hint, checked }: FieldProps & { checked?: boolean }) {
  const { sent, problem } = useRefusal(name)
  const id = useId()
  return (
    <div>
      <Choice
        input={{
          type: 'checkbox',
          name,
          checked: sent?.isTicked(name) ?? checked,
          ...flagged(id, problem),
        }}
        option={{ value: 'on', label, hint }}
      />
      <Problem id={id} text={problem} />
    </div>
  )
}

interface ChoicesProps extends FieldProps {
  type: 'radio' | 'checkbox'
  options: Option[]
  chosen?: readonly string[]
  /** Each option is a box of its own, for a choice that is the page's main question. */
  asCards?: boolean
}

export function Choices({ name, label, hint, type, options, chosen = [], asCards }: ChoicesProps) {
  const { sent, problem } = useRefusal(name)
  const id = useId()
  const ticked = sent?.all(name) ?? chosen
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      {hint && <p class="note">{hint}</p>}
      <div class={asCards ? 'choices as-cards' : 'choices'}>
        {options.map((option) => (
          <Choice
            key={option.value}
            input={{ type, name, checked: ticked.includes(option.value), ...flagged(id, problem) }}
            option={option}
          />
        ))}
      </div>
      <Problem id={id} text={problem} />
    </fieldset>
  )
}

function Choice(props: {
  input: { type: string; name: string; checked?: boolean }
  option: Option
}) {
  const { value, label, hint } = props.option
  return (
    <label class="choice">
      <input {...props.input} type={props.input.type as 'checkbox'} value={value} />
      <span>
        <bdi>{label}</bdi>
        {hint && <span class="note">{hint}</span>}
      </span>
    </label>
  )
}

function useField({ name, label, hint }: FieldProps) {
  const { sent, problem } = useRefusal(name)
  const id = useId()
  const control = {
    id,
    name,
    'aria-describedby': hint ? `${id}-hint` : undefined,
    ...flagged(id, problem),
  }
  const frame = (input: ComponentChildren) => (
    <div class="field">
      <label for={id}>{label}</label>
      {input}
      <Problem id={id} text={problem} />
      {hint && (
        <p id={`${id}-hint`} class="note">
          {hint}
        </p>
      )}
    </div>
  )
  return { sent, frame, control }
}

function textOf({ placeholder, required, isCode }: TextProps) {
  return {
    placeholder,
    required,
    ...(isCode ? { class: 'code', spellcheck: false } : { dir: 'auto' as const }),
  }
}

function flagged(id: string, problem: string | undefined) {
  return problem ? { 'aria-invalid': true, 'aria-describedby': `${id}-problem` } : undefined
}

function Problem({ id, text }: { id: string; text?: string }) {
  if (!text) return null
  return (
    <p id={`${id}-problem`} class="problem">
      {text}
    </p>
  )
}
