import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import { ProvisioningError } from '../../provisioning/provisioning.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { capitalized } from '../../text/letter-case.ts'
import type { SentForm } from '../sent-form.ts'

// A profile's attributes, as a page shows them and a form sends them back.

const ALWAYS_ASKED = ['firstName', 'lastName', 'login', 'email']

/** The standard ones first. */
export function attributeNamesOf(profile: JsonObject): string[] {
  const standard = BASE_ATTRIBUTES.filter((name) => Object.hasOwn(profile, name))
  return [...new Set([...ALWAYS_ASKED, ...standard, ...Object.keys(profile).sort()])]
}

/** A custom one keeps its name, by which expressions know it. */
export function labelOf(name: string): string {
  if (!BASE_ATTRIBUTES.includes(name)) return name
  const words = name.replaceAll(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
  return capitalized(words).replace(/ (url|id)$/, (end) => end.toUpperCase())
}

/** Apart from the form's other fields, whatever the attribute is called. */
export function fieldOf(name: string): string {
  return `profile.${name}`
}

export function textOf(value: Json | undefined): string {
  if (value === undefined || value === null) return ''
  return typeof value === 'string' ? value : JSON.stringify(value)
}

/** A number, a list or the like is edited as JSON, so that it stays one. */
export function isEditedAsJson(name: string, value: Json | undefined): boolean {
  return typeof (value ?? '') !== 'string' && !BASE_ATTRIBUTES.includes(name)
}

/** Only what differs from `stored`, so that saving leaves the rest exactly as it is. */
export function changedAttributes(form: SentForm, stored: JsonObject): JsonObject {
  const ifUntouched = (name: string) => textOf(stored[name]).replaceAll(/\r\n?/g, '\n').trim()
  const changed = attributeNamesOf(stored)
    .filter((name) => form.has(fieldOf(name)))
    .filter((name) => form.text(fieldOf(name)) !== ifUntouched(name))
    .map((name) => [name, readValue(name, form.text(fieldOf(name)), stored[name])])
  return Object.fromEntries([...changed, ...addedAttributes(form, stored)])
}

function readValue(name: string, typed: string, stored: Json | undefined): Json {
  if (typed === '' || !isEditedAsJson(name, stored)) return typed
  try {
    return JSON.parse(typed)
  } catch {
    throw new ProvisioningError('Must be JSON, such as 42, true, "text" or ["a", "b"].', name)
  }
}

function addedAttributes(form: SentForm, stored: JsonObject): [string, string][] {
  const [typed, value] = [form.text('newName'), form.text('newValue')]
  if (typed === '' && value === '') return []
  // "Mobile phone" means the standard mobilePhone.
  const plain = typed.replaceAll(' ', '').toLowerCase()
  const name = BASE_ATTRIBUTES.find((standard) => standard.toLowerCase() === plain) ?? typed
  if (!/^[A-Za-z]\w{0,99}$/.test(name)) {
    throw new NewAttributeError(
      'Must be a letter, then up to 99 letters, digits or underscores.',
      'newName',
    )
  }
  if (attributeNamesOf(stored).includes(name)) {
    throw new NewAttributeError('This attribute has a field above.', 'newName')
  }
  if (value === '') throw new NewAttributeError('Give the new attribute a value.', 'newValue')
  return [[name, value]]
}

/** Its `field` is one of the form's, and no attribute. */
export class NewAttributeError extends ProvisioningError {}
