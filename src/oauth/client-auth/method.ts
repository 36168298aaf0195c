import type { Parameters } from '../../http/parameters.ts'
import type { Diagnosis, Refusal } from '../../http/refusal.ts'
import type { AuthMethod, Client } from '../../registry/clients.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'
import type { BasicHeader } from './basic-header.ts'

export interface Presentation {
  basic?: BasicHeader
  parameters: Parameters
}

type Finding = Diagnosis | undefined

export interface Credentials {
  clientId: string
  /** Says what is wrong with them for this client, or nothing when they are right. */
  check(client: Client, call: Call, services: OAuthServices): Finding | Promise<Finding>
}

export interface ClientAuthMethod {
  name: AuthMethod
  /** The credentials of this kind in the request, if it has any, or why they can't be read. */
  read(presentation: Presentation): Credentials | Refusal | undefined
}
