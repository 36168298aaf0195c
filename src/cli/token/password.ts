import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { genericGrantRequest } from 'openid-client'
import type { Tokens } from '../../client/index.ts'
import { readSignInSettings, type SignInOptions } from '../../client/provider/options.ts'
import { Provider } from '../../client/provider/provider.ts'
import { signInFrom } from '../../client/provider/sign-in.ts'
import { OperatorError } from '../../logging/operator-error.ts'
import { printable } from '../../text/quote.ts'
import { readStandardInput } from './input.ts'

/** RFC 6749 §4.3. `grantor/client` leaves it out on purpose, since RFC 9700 §2.4 forbids it to apps. */
export async function tokensByPassword(options: SignInOptions, username: string): Promise<Tokens> {
  const provider = new Provider(readSignInSettings(options))
  // First, so that nobody types a password for a server that is down.
  await provider.metadata()
  const password = await readPassword(username)
  if (password === '') throw new OperatorError('Give a password, typed or on standard input.')

  const parameters = { ...provider.request, username, password }
  const answer = await provider.call(
    (configuration) => genericGrantRequest(configuration, 'password', parameters),
    { sent: [password] },
  )
  return (await signInFrom(provider, answer, undefined)).tokens
}

/** It has no flag, since a command line can be read by every user of the machine. */
async function readPassword(username: string): Promise<string> {
  if (!process.stdin.isTTY) return (await readStandardInput('password')).replace(/\r?\n$/, '')

  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() })
  const terminal = createInterface({ input: process.stdin, output: unseen, terminal: true })
  process.stderr.write(`Password of ${printable(username)}: `)
  // Ctrl-C and Ctrl-D close it, and give no password.
  const password = await new Promise<string>((resolve) => {
    terminal.once('line', resolve).once('close', () => resolve(''))
  })
  terminal.close()
  process.stderr.write('\n')
  return password
}
