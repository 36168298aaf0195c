import type { Selectable } from 'kysely'
import type { AuditLog } from '../../audit/audit-log.ts'
import { systemAuthor } from '../../audit/audit-log.ts'
import { clientParty, type Party, serverParty } from '../../audit/event.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Logger } from '../../logging/logger.ts'
import type { Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import type { Clients } from '../../registry/clients.ts'
import type { Servers } from '../../registry/servers.ts'
import { type Random, randomToken } from '../../secrets/random.ts'
import type { Queries, Tables } from '../../store/tables.ts'
import { type Clock, DAY, HOUR, MINUTE, SECOND, toSeconds } from '../../time/clock.ts'
import type { Caller } from '../../tokens/grants.ts'
import type { TokenSigner } from '../../tokens/signer.ts'

const LOGOUT_EVENT = 'http://schemas.openid.net/event/backchannel-logout'
const BATCH = 50
const TIME_LIMIT = 3 * SECOND
const FIRST_RETRY = 5 * SECOND
const LONGEST_PAUSE = HOUR
const GIVE_UP_AFTER = DAY

type Notice = Selectable<Tables['logout_notices']>

interface Failure {
  problem: string
  isFinal: boolean
}

interface Dependencies {
  queries: Queries
  servers: Servers
  clients: Clients
  signer: TokenSigner
  outbound: Outbound
  audit: AuditLog
  logger: Logger
  clock: Clock
  random: Random
}

/** OpenID Connect Back-Channel Logout. Notices wait in the database, so a restart loses none. */
export class BackChannel {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  async deliverDue(): Promise<void> {
    const due = await this.#deps.queries
      .selectFrom('logout_notices')
      .selectAll()
      .where('due_at', '<=', this.#deps.clock.now())
      .orderBy('due_at')
      .limit(BATCH)
      .execute()
    const results = await Promise.allSettled(due.map((notice) => this.#deliver(notice)))
    const fault = results.find((result) => result.status === 'rejected')
    if (fault) throw fault.reason
  }

  async #deliver(notice: Notice): Promise<void> {
    const { queries, servers, clients, logger, clock } = this.#deps
    if (!(await this.#claim(notice))) return
    const client = await clients.find(notice.client_id)
    const server = await servers.find(notice.server_id)
    if (!server || client?.status !== 'active' || !client.backchannelLogoutUri) {
      return remove(queries, notice)
    }

    const failure = await this.#post(client.backchannelLogoutUri, { server, client }, notice)
    const cause = failure && `The back-channel logout of ${client.id} failed: ${failure.problem}.`
    const willRetry = failure?.isFinal === false && clock.now() - notice.created_at < GIVE_UP_AFTER
    if (cause && (!willRetry || notice.attempts === 0)) {
      logger.warn(`${cause} It will ${willRetry ? 'be tried for a day' : 'not be tried again'}.`)
    }
    if (!willRetry) await this.#finish(notice, [clientParty(client), serverParty(server)], cause)
  }

  /** The retry is booked before the try. So one node sends it, and a crash only delays it. */
  async #claim({ id, attempts }: Notice): Promise<boolean> {
    const pause = Math.min(FIRST_RETRY * 2 ** attempts, LONGEST_PAUSE)
    const { numUpdatedRows } = await this.#deps.queries
      .updateTable('logout_notices')
      .set({ attempts: attempts + 1, due_at: this.#deps.clock.now() + pause })
      .where((row) => row.and({ id, attempts }))
      .executeTakeFirstOrThrow()
    return numUpdatedRows === 1n
  }

  /** Back-Channel Logout §2.4 */
  #token(caller: Caller, notice: Notice): Promise<string> {
    const { signer, clock, random } = this.#deps
    const claims = {
      iss: caller.server.issuer,
      aud: notice.client_id,
      iat: toSeconds(clock.now()),
      exp: toSeconds(clock.now() + 2 * MINUTE),
      jti: randomToken(random),
      sub: notice.user_id,
      ...(notice.session_id !== null && { sid: notice.session_id }),
      events: { [LOGOUT_EVENT]: {} },
    }
    return signer.logoutToken(caller, claims)
  }

  async #post(url: string, caller: Caller, notice: Notice): Promise<Failure | undefined> {
    try {
      const token = await this.#token(caller, notice)
      const { status } = await this.#deps.outbound.post({
        url,
        chosenBy: 'client',
        headers: { 'content-type': 'application/x-www-form-urlencoded' },
        body: `logout_token=${token}`,
        deadline: AbortSignal.timeout(TIME_LIMIT),
        maxBytes: 64 * 1024,
      })
      if (status >= 200 && status < 300) return undefined
      // §2.8: 400 is the app's own no. Any other status may be a proxy's, during a deployment.
      return { problem: `it answered with status ${status}`, isFinal: status === 400 }
    } catch (error) {
      if (error instanceof Refusal) {
        return { problem: 'it publishes no key to encrypt the token to', isFinal: false }
      }
      if (!(error instanceof OutboundError)) throw error
      return { problem: error.message, isFinal: false }
    }
  }

  async #finish(notice: Notice, parties: Party[], cause: string | undefined): Promise<void> {
    const { audit, random } = this.#deps
    await audit.commit(systemAuthor(random), async ({ tx, record }) => {
      await remove(tx, notice)
      record({
        type: 'user.authentication.slo',
        targets: [{ type: 'User', id: notice.user_id }, ...parties],
        failure: cause && 'not_delivered',
        facts: {
          sessionId: notice.session_id,
          attempts: notice.attempts + 1,
          ...(cause && { cause }),
        },
      })
    })
  }
}

async function remove(queries: Queries, { id }: Notice): Promise<void> {
  await queries.deleteFrom('logout_notices').where('id', '=', id).execute()
}
