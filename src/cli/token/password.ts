import { genericGrantRequest } from 'openid-client'
import type { Tokens } from '../../client/index.ts'
import { readSignInSettings, type SignInOptions } from '../../client/provider/options.ts'
import { Provider } from '../../client/provider/provider.ts'
import { signInFrom } from '../../client/provider/sign-in.ts'
import { readSecret } from '../terminal/prompts.ts'

/** RFC 6749 §4.3. `grantor/client` leaves it out on purpose, since RFC 9700 §2.4 forbids it to apps. */
export async function tokensByPassword(options: SignInOptions, username: string): Promise<Tokens> {
  const provider = new Provider(readSignInSettings(options))
  // First, so that nobody types a password for a server that is down.
  await provider.metadata()
  const password = await readSecret('password', `Password of ${username}`)

  const parameters = { ...provider.request, username, password }
  const answer = await provider.call(
    (configuration) => genericGrantRequest(configuration, 'password', parameters),
    { sent: [password] },
  )
  return (await signInFrom(provider, answer, undefined)).tokens
}
