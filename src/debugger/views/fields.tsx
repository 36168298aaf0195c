import type { ComponentChildren } from 'preact'
import type { Field } from '../flows/flow.ts'

export const AS_TYPED = { autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const

/** Fields that belong to one choice. While another is chosen, they are neither shown nor sent. */
export function Group(props: { name: string; isShown: boolean; children: ComponentChildren }) {
  return (
    <fieldset data-group={props.name} hidden={!props.isShown} disabled={!props.isShown}>
      {props.children}
    </fieldset>
  )
}

interface InputProps {
  id: string
  field: Field
  value?: string
}

export function Input(props: InputProps) {
  const { id, field } = props
  return (
    <div class="field">
      <label for={id}>{field.label}</label>
      <Control {...props} />
      {field.hint && (
        <p id={`${id}-hint`} class="muted hint">
          {field.hint}
        </p>
      )}
    </div>
  )
}

function Control({ id, field, value }: InputProps) {
  const { name, whenEmpty, hint, options, type } = field
  const common = { id, name, 'aria-describedby': hint && `${id}-hint` }
  if (options) {
    return (
      <select {...common}>
        <option value="">{whenEmpty}</option>
        {options.map((option) => (
          <option key={option} selected={option === value}>
            {option}
          </option>
        ))}
      </select>
    )
  }
  const text = { ...common, ...AS_TYPED, value, placeholder: whenEmpty, required: !whenEmpty }
  if (type === 'long') return <textarea rows={3} {...text} />
  return type === 'password' ? <input type="password" {...text} /> : <input {...text} />
}

export function Select(props: { name: string; label: string; children: ComponentChildren }) {
  return (
    <div class="field">
      <label for={props.name}>{props.label}</label>
      <select id={props.name} name={props.name}>
        {props.children}
      </select>
    </div>
  )
}
