import type { ComponentChildren } from 'preact'
import type { Author } from '../audit/audit-log.ts'
import type { User } from '../directory/users.ts'
import type { Parameters } from '../http/parameters.ts'
import type { ParamsOf } from '../http/path-templates.ts'
import type { Edit } from '../provisioning/provisioning.ts'
import type { SentForm } from './sent-form.ts'
import type { ConsoleServices } from './services.ts'

/** One request of an administrator. */
export interface Visit<Path = string> {
  services: ConsoleServices
  admin: User
  author: Author
  params: ParamsOf<Path>
  query: Parameters
  /** What the action before this page made. It is there this once. */
  secret?: string
  /** One transaction, with its events under the administrator's name. */
  edit<T>(work: (edit: Edit) => Promise<T>): Promise<T>
}

export interface Link {
  label: string
  href: string
}

/** What a page puts inside the console's frame. */
export interface Screen {
  title: string
  lead?: ComponentChildren
  /** Stand beside the title. */
  badges?: ComponentChildren
  buttons?: ComponentChildren
  /** The pages above this one. */
  trail?: Link[]
  tabs?: Link[]
  content: ComponentChildren
}

/** Where the browser goes after an action, and what it is told there. */
export interface Outcome {
  goTo: string
  notice?: string
  secret?: string
}

export interface Page<Path = string> {
  path: Path
  show(visit: Visit<Path>): Promise<Screen>
  /**
   * Its forms, which post to its own path. After a `ProvisioningError` the page is shown again, with
   * what was typed and the field marked. An action that only tries something returns a screen, whose
   * form also keeps what was typed.
   */
  actions?: Record<string, (visit: Visit<Path>, form: SentForm) => Promise<Outcome | Screen>>
}

export function page<const Path extends string>(definition: Page<Path>): Page {
  return definition as Page
}
