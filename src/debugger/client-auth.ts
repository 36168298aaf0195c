import type { JWTPayload } from 'jose'
import { basicCredentials } from '../client/provider/basic-credentials.ts'
import { ASSERTION_TYPE } from '../oauth/client-auth/assertion.ts'
import { activeValues } from '../registry/client-credentials.ts'
import type { AuthMethod, Client } from '../registry/clients.ts'
import type { Fields } from './http-request.ts'

interface Proof {
  headers?: Record<string, string>
  form?: Fields
}

/** Plays a client, and can sign as it. */
interface Prover {
  client: Client
  random(): string
  sign(claims: JWTPayload): Promise<string>
}

const METHODS: Record<AuthMethod, (prover: Prover) => Proof | Promise<Proof>> = {
  client_secret_basic: ({ client }) => ({ headers: { authorization: basic(client) } }),
  client_secret_post: ({ client }) => ({
    form: { client_id: client.id, client_secret: activeValues(client.secrets)[0] },
  }),
  client_secret_jwt: byAssertion,
  private_key_jwt: byAssertion,
  none: ({ client }) => ({ form: { client_id: client.id } }),
}

/** What a request of this client carries, to say who sent it. */
export async function proofOf(prover: Prover): Promise<Proof> {
  return METHODS[prover.client.authMethod ?? 'client_secret_basic'](prover)
}

function basic({ id, secrets }: Client): string {
  const [secret = ''] = activeValues(secrets)
  return basicCredentials(id, secret)
}

/** RFC 7523 §2.2 */
async function byAssertion(prover: Prover): Promise<Proof> {
  const assertion = await prover.sign({ sub: prover.client.id, jti: prover.random() })
  return { form: { client_assertion_type: ASSERTION_TYPE, client_assertion: assertion } }
}
