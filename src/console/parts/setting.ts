import { createContext } from 'preact'
import { useContext } from 'preact/hooks'
import type { FieldProblem } from '../../provisioning/definitions/check.ts'
import type { SentForm } from '../sent-form.ts'

export interface RefusedForm {
  form: SentForm
  problems: FieldProblem[]
}

/** What the parts of a page need to know of its request. */
export interface Setting {
  url: URL
  now: number
  formToken: string
  refused?: RefusedForm
}

export const SettingContext = createContext<Setting | undefined>(undefined)

export function useSetting(): Setting {
  const setting = useContext(SettingContext)
  if (setting) return setting
  throw new Error("A part of the console was rendered outside the console's frame.")
}
