import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { OperatorError } from '../../logging/operator-error.ts'
import { printable } from '../../text/quote.ts'
import { readStandardInput } from './standard-input.ts'

/** Typed unseen, or piped in. It has no flag, since every user of a machine can read a command line. */
export async function readSecret(kind: string, prompt: string): Promise<string> {
  const secret = process.stdin.isTTY
    ? await ask(`${prompt}: `, { hidden: true })
    : (await readStandardInput(kind)).replaceAll(/^\uFEFF|\r?\n$/g, '')
  if (secret === '') throw new OperatorError(`Give a ${kind}, typed or on standard input.`)
  return secret
}

/** At a terminal it is asked for twice, since a slip of the finger cannot be seen. */
export async function readNewPassword(login: string): Promise<string> {
  const password = await readSecret('password', `New password of ${login}`)
  if (!process.stdin.isTTY || password === (await ask('Again: ', { hidden: true }))) return password
  throw new OperatorError('The two passwords differ. Nothing was changed.')
}

/** Returns only if the answer is yes. `consequence` is a sentence that says what will be lost. */
export async function confirm({ yes }: { yes?: boolean }, consequence: string): Promise<void> {
  if (yes) return
  if (!process.stdin.isTTY) throw new OperatorError(`${printable(consequence)} Add --yes to do so.`)
  const answer = await ask(`${consequence} Go on? [y/N] `, { hidden: false })
  if (!/^y(es)?$/i.test(answer.trim())) throw new OperatorError('Nothing was changed.')
}

async function ask(prompt: string, { hidden }: { hidden: boolean }): Promise<string> {
  // A terminal shows what is typed by itself, unless readline takes it over.
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() })
  const terminal = createInterface({ input: process.stdin, output: unseen, terminal: hidden })
  process.stderr.write(printable(prompt))
  // Ctrl-C and Ctrl-D close it, and give no answer.
  const answer = await new Promise<string>((resolve) => {
    terminal.once('line', resolve).once('close', () => resolve(''))
  })
  terminal.close()
  if (hidden) process.stderr.write('\n')
  return answer
}
