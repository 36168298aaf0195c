import type { Parameters } from '../../http/parameters.ts'
import type { Diagnosis } from '../../http/refusal.ts'
import type { AuthMethod, Client } from '../../registry/clients.ts'

export interface Presentation {
  /** The `Authorization` header. */
  header?: string
  parameters: Parameters
}

export interface Credentials {
  clientId: string
  /** Says what is wrong with them for this client, or nothing when they are right. */
  check(client: Client): Diagnosis | undefined
}

export interface ClientAuthMethod {
  name: AuthMethod
  /** The credentials of this kind in the request, if it has any. */
  read(presentation: Presentation): Credentials | undefined
}
