import type { Diagnosis } from '../../http/refusal.ts'
import { activeValues } from '../../registry/client-credentials.ts'
import type { Client } from '../../registry/clients.ts'
import { secretsMatch } from '../../secrets/digest.ts'

/** Slips that turn the right secret into a wrong one. Naming one tells nothing of the secret. */
const SLIPS: [slip: string, isCase: (sent: string, secret: string) => boolean][] = [
  ['has a space or a line break at its end', (sent, own) => secretsMatch(sent.trimEnd(), own)],
  ['has a space at its start', (sent, own) => secretsMatch(sent.trim(), own)],
  ['has quotes around it', (sent, own) => secretsMatch(sent.replace(/^(["'])(.*)\1$/, '$2'), own)],
  ['has a space for each plus', (sent, own) => secretsMatch(sent.replaceAll(' ', '+'), own)],
  [
    'is right, but the configured one starts or ends with a space or a line break',
    (sent, own) => secretsMatch(sent, own.trim()),
  ],
]

export function checkSecret(client: Client, readings: string[]): Diagnosis | undefined {
  const { id } = client
  const secrets = activeValues(client.secrets)
  if (secrets.length === 0) {
    return {
      cause: `A secret was sent, but the client ${id} is public and has none.`,
      fix: 'Send client_id alone, or make the client `type: web` with a secret.',
    }
  }
  const isSent = (own: string[], fits: typeof secretsMatch) =>
    own.some((secret) => readings.some((sent) => fits(sent, secret)))
  if (isSent(secrets, secretsMatch)) return undefined

  const stored = client.secrets.map(({ value }) => value)
  const [slip] = isSent(stored, secretsMatch)
    ? ['has been deactivated']
    : (SLIPS.find(([, isCase]) => isSent(secrets, isCase)) ?? [])
  return {
    cause: `The secret sent for the client ${id} ${slip ?? 'is wrong'}.`,
    fix: 'Send exactly the configured secret, form-encoded when it is in the body.',
  }
}
