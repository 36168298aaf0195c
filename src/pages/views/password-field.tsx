import type { ComponentChildren } from 'preact'

export const REVEAL_SCRIPT = `
const field = document.getElementById('password')
const button = document.getElementById('reveal')
const show = (visible) => {
  field.type = visible ? 'text' : 'password'
  button.firstChild.textContent = visible ? 'Hide' : 'Show'
  button.setAttribute('aria-label', button.firstChild.textContent + ' what you typed')
}
button.hidden = false
button.addEventListener('click', () => show(field.type === 'password'))
field.form.addEventListener('submit', () => show(false))
`

interface Props {
  label: string
  autocomplete: 'current-password' | 'new-password'
  autofocus?: boolean
  'aria-invalid'?: boolean
  'aria-describedby'?: string
  /** Goes under the field. */
  children?: ComponentChildren
}

/** A page has at most one. With `REVEAL_SCRIPT`, it has a button that shows what was typed. */
export function PasswordField({ label, children, ...input }: Props) {
  return (
    <div class="field">
      <label for="password">{label}</label>
      <div class="with-reveal">
        <input id="password" name="password" type="password" required {...input} />
        <button id="reveal" class="reveal" type="button" aria-label="Show what you typed" hidden>
          Show
        </button>
      </div>
      {children}
    </div>
  )
}
