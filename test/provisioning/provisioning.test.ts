import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { findUserByLogin } from '../../src/directory/users.ts'
import { removeClient } from '../../src/provisioning/clients/clients.ts'
import { deactivateUser } from '../../src/provisioning/users/users.ts'
import { ADA, WEB_APP } from '../support/example.ts'
import { startGrantor } from '../support/grantor.ts'
import { engine } from '../support/storage.ts'

const AUTHOR = { actor: { type: 'SystemPrincipal', id: 'test' }, origin: { requestId: 'test' } }

const ENDINGS = [
  ['user', async (edit) => deactivateUser(edit, (await findUserByLogin(edit.tx, ADA.login)).id)],
  ['client', (edit) => removeClient(edit, WEB_APP.id)],
]

// On SQLite nothing runs beside a transaction, so there is no such moment.
test.runIf(engine() === 'postgres').each(ENDINGS)(
  'no grant slips in while the removal of its %s commits',
  async (_what, end) => {
    const grantor = await startGrantor()
    const { browser } = await grantor.at().authorize()
    const isBlocked = async () => {
      const waiting = sql`select 1 from pg_stat_activity
        where datname = current_database() and wait_event_type = 'Lock'`
      return (await waiting.execute(grantor.queries)).rows.length > 0
    }

    let answer
    await grantor.server.services.provisioning.edit(AUTHOR, 'config', async (edit) => {
      await end(edit)
      answer = browser.open(grantor.at().authorizeUrl(WEB_APP))
      await expect.poll(isBlocked).toBe(true)
    })

    expect((await answer).params.error).toBe('access_denied')
    const live = grantor.queries.selectFrom('grants').select('id').where('revoked_at', 'is', null)
    expect(await live.execute()).toEqual([])
  },
)
