import { z } from 'zod'
import type { Author } from '../audit/audit-log.ts'
import type { Config } from '../config/config.ts'
import { parseDefinition } from '../config/definition.ts'
import { Refusal } from '../http/refusal.ts'
import type { Origin } from '../http/trace.ts'
import { duration, name } from '../provisioning/definitions/fields.ts'
import { rotateServerKeys } from '../provisioning/servers/signing-keys.ts'
import { suspendUser } from '../provisioning/users/users.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { serverNamed, userNamed } from '../server/lookups.ts'
import type { Services } from '../server/services.ts'
import { DAY, isoTime, SECOND } from '../time/clock.ts'
import { cookieFor, cookieForSchema } from './cookie-for.ts'
import { answerPush, readOutbox, totpFor } from './factor-controls.ts'
import { Faults, faultSchema } from './faults.ts'
import { MovableClock } from './movable-clock.ts'
import { resetData } from './reset.ts'
import { type Snapshot, takeSnapshot } from './snapshot.ts'
import { tokenFor, tokenForSchema } from './token-for.ts'

const ACTOR = { type: 'SystemPrincipal', id: 'test-controls', displayName: 'Test controls' }
const MAX_OFFSET = 36_500 * DAY

const userSchema = z.strictObject({ user: name })

/** What a server must be started with, for tests to be able to control it. */
export class Rig {
  readonly clock = new MovableClock()
  readonly faults = new Faults(this.clock)
  /** What a reset goes back to. */
  config: Config | undefined
  snapshot: Snapshot | undefined

  /** Call it once the server is configured, and before it answers anybody. */
  async noteStart({ queries }: Services): Promise<void> {
    this.snapshot = await takeSnapshot(queries)
  }
}

interface Context extends Author {
  rig: Rig
  services: Services
}

/** The one implementation behind `startTestServer` and the HTTP controls of `grantor dev`. */
export const CONTROLS = {
  tokenFor: control('tokenFor', tokenForSchema, (order, context) => {
    return tokenFor(context.services, order, context)
  }),

  cookieFor: control('cookieFor', cookieForSchema, (order, { services, origin }) => {
    return cookieFor(services, order, origin)
  }),

  readOutbox: control(
    'readOutbox',
    z.strictObject({ to: name.optional() }),
    async ({ to }, { services }) => ({ messages: await readOutbox(services, to) }),
  ),

  totpFor: control('totpFor', userSchema, async ({ user }, { services }) => {
    return { code: await totpFor(services, await userNamed(services, user)) }
  }),

  approvePush: control('approvePush', userSchema, async ({ user }, { services, origin }) => {
    await answerPush(services, await userNamed(services, user), 'approve', origin)
  }),

  denyPush: control('denyPush', userSchema, async ({ user }, { services, origin }) => {
    await answerPush(services, await userNamed(services, user), 'deny', origin)
  }),

  advanceClock: control(
    'advanceClock',
    z.strictObject({ by: duration(SECOND, MAX_OFFSET) }),
    async ({ by }, { rig: { clock } }) => {
      if (clock.offset + by > MAX_OFFSET) {
        throw new Refusal('invalid_request', 'The clock cannot be more than 100 years ahead.')
      }
      clock.offset += by
      return { now: isoTime(clock.now()) }
    },
  ),

  rotateKeys: control(
    'rotateKeys',
    z.strictObject({ server: name.default(DEFAULT_SERVER_ID) }),
    async (order, context) => {
      const { provisioning, keys } = context.services
      const server = await serverNamed(context.services, order.server)
      await provisioning.edit(context, 'api', (edit) => rotateServerKeys(edit, server))
      return { kid: (await keys.signingKey(server)).kid }
    },
  ),

  suspendUser: control('suspendUser', userSchema, async (order, context) => {
    const user = await userNamed(context.services, order.user)
    await context.services.provisioning.edit(context, 'api', (edit) => suspendUser(edit, user))
  }),

  failNext: control('failNext', faultSchema, async (fault, { rig }) => rig.faults.add(fault)),

  reset: control('reset', z.strictObject({}), async (_nothing, context) => {
    const { rig, services } = context
    rig.faults.clear()
    // First, so that the revocations outlast the tokens that were issued in the future.
    await resetData(services, rig, context)
    rig.clock.offset = 0
  }),
}

export type Control<Result> = (
  input: unknown,
  target: { rig: Rig; services: Services },
  origin: Origin,
) => Promise<Result>

function control<Schema extends z.ZodType, Result>(
  title: string,
  schema: Schema,
  run: (input: z.output<Schema>, context: Context) => Promise<Result>,
): Control<Result> {
  return async (input, target, origin) => {
    const parsed = parseDefinition(schema, input, { name: title })
    return run(parsed, { ...target, actor: ACTOR, origin })
  }
}
