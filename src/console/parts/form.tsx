import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import type { FieldProblem } from '../../provisioning/definitions/check.ts'
import { SentForm } from '../sent-form.ts'
import { ButtonLink } from './blocks.tsx'
import { type RefusedForm, useSetting } from './setting.ts'

const RefusedContext = createContext<RefusedForm | undefined>(undefined)

interface FormProps {
  /** A key of the page's `actions`. */
  action: string
  /** Hidden fields. They also tell apart forms that share an action. */
  fields?: Record<string, string>
  /** Its fields and its button stand in one row. */
  isInline?: boolean
  /** For an object that the config file owns. Its buttons are hidden. */
  isReadOnly?: boolean
  children: ComponentChildren
}

export function Form({ action, fields = {}, isInline, isReadOnly, children }: FormProps) {
  const { url, formToken, refused } = useSetting()
  const hidden = Object.entries({ _action: action, ...fields })
  const wasRefused = hidden.every(([name, value]) => refused?.form.exact(name) === value)
  return (
    <form method="post" action={url.pathname + url.search}>
      <input type="hidden" name="_token" value={formToken} />
      {hidden.map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <fieldset class={isInline ? 'inline' : 'stack'} disabled={isReadOnly}>
        <RefusedContext.Provider value={wasRefused ? refused : undefined}>
          {children}
        </RefusedContext.Provider>
      </fieldset>
    </form>
  )
}

interface QueryFormProps {
  label: string
  /** What is wrong with the query. Its fields are marked. */
  problems?: FieldProblem[]
  children: ComponentChildren
}

/** A form that only asks, such as a search. Its fields end up in the query. */
export function QueryForm({ label, problems, children }: QueryFormProps) {
  const { url } = useSetting()
  const refused = problems && { form: new SentForm(url.searchParams), problems }
  return (
    <search aria-label={label}>
      <form class="inline" method="get" action={url.pathname}>
        <RefusedContext.Provider value={refused}>{children}</RefusedContext.Provider>
      </form>
    </search>
  )
}

/** After a refusal: what the form held, and what is wrong with this field or any part of it. */
export function useRefusal(name: string) {
  const refused = useContext(RefusedContext)
  const own = refused?.problems.filter(({ field }) => `${field}.`.startsWith(`${name}.`))
  return { sent: refused?.form, problem: own?.map(({ message }) => message).join(' ') }
}

interface ButtonProps {
  tone?: 'primary' | 'danger'
  /** Its name for a screen reader, where a page has many with the same text. */
  label?: string
  disabled?: boolean
  children: ComponentChildren
}

export function Button({ tone, label, disabled, children }: ButtonProps) {
  return (
    <button type="submit" class={tone} aria-label={label} disabled={disabled}>
      {children}
    </button>
  )
}

/** The end of a form. `cancel` and `remove` are where their buttons lead. */
export function SaveButtons(props: { label: string; cancel: string; remove?: string }) {
  return (
    <div class="buttons save-buttons">
      <Button tone="primary">{props.label}</Button>
      <ButtonLink href={props.cancel}>Cancel</ButtonLink>
      {props.remove && (
        <ButtonLink tone="caution" href={props.remove}>
          Delete
        </ButtonLink>
      )}
    </div>
  )
}
