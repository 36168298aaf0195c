import type { Author } from '../../audit/audit-log.ts'
import { systemAccount } from '../../audit/system-account.ts'
import { randomId } from '../../secrets/ids.ts'
import type { Random } from '../../secrets/random.ts'

/** How the audit log names a command that opened the database itself. */
export function commandAuthor({ random }: { random: Random }): Author {
  const party = { type: 'SystemPrincipal', id: 'command-line', displayName: 'Command line' }
  return {
    actor: { ...party, alternateId: `${systemAccount()} (command line)` },
    origin: { requestId: randomId('request', random) },
  }
}
