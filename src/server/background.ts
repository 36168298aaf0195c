import { pruneEvents } from '../audit/retention.ts'
import { pruneRetiredKeys } from '../keys/stored-keys.ts'
import { BEAT_PAUSE } from '../limits/overload.ts'
import { finishSecretRotation } from '../provisioning/master-secret.ts'
import { removeUnusedClients } from '../provisioning/self-registration/roster.ts'
import { rotateDueKeys } from '../provisioning/servers/signing-keys.ts'
import { DEFAULT_SERVER_ID } from '../registry/servers.ts'
import { sweepExpired } from '../store/sweep.ts'
import { MINUTE } from '../time/clock.ts'
import { type Repeating, repeat } from '../time/repeat.ts'
import type { Services } from './services.ts'
import { joinSiblings, type Siblings } from './siblings.ts'

const REVISION_PAUSE = 400
const AUDIT_PAUSE = 250
const LOGOUT_PAUSE = 250
const COUNTS_PAUSE = 100

export function startBackgroundWork(services: Services, siblings?: Siblings): Repeating {
  const { revision, audit, backChannel, lastKnown, logger } = services

  // A database that is away fails every run, so only the first failure in a row is logged.
  const job = (pause: number, failure: string, work: () => Promise<void>) => {
    let isFailing = false
    const run = async () => {
      await work()
      isFailing = false
    }
    return repeat(pause, run, (error) => {
      if (!isFailing) logger.error(failure, error)
      isFailing = true
    })
  }

  const jobs = [
    job(REVISION_PAUSE, 'Could not look for changes of configuration', () => revision.poll()),
    job(REVISION_PAUSE, 'Could not look for new keys', () => lastKnown.refresh()),
    job(AUDIT_PAUSE, 'Could not write audit events', () => audit.flush()),
    job(LOGOUT_PAUSE, 'Could not tell apps of a sign-out', () => backChannel.deliverDue()),
    job(MINUTE, 'Could not remove expired records', () => sweep(services)),
    job(MINUTE, 'Could not rotate the signing keys', () => rotateDueKeys(services)),
    job(MINUTE, 'Could not finish rotating the master secret', () =>
      finishSecretRotation(services),
    ),
  ]
  // Under a debugger, a long turn of the event loop is a breakpoint.
  if (!services.development) {
    jobs.push(job(BEAT_PAUSE, 'Could not measure the load', async () => services.overload.beat()))
  }
  if (siblings) {
    const { shareCounts } = joinSiblings(services, siblings)
    jobs.push(job(COUNTS_PAUSE, 'Could not tell the other workers of requests', shareCounts))
  }
  const warming = prepareFirstKey(services).catch((error) => {
    logger.error('Could not prepare a signing key', error)
  })

  return {
    async stop() {
      await Promise.all([warming, ...jobs.map((running) => running.stop())])
    },
  }
}

export async function sweep(services: Services): Promise<void> {
  const { queries, installation, clock } = services
  await sweepExpired(queries, clock.now())
  await removeUnusedClients(services)
  await pruneRetiredKeys(queries, clock.now())
  await pruneEvents(queries, (await installation.settings()).audit, clock.now())
}

// Most first requests go to the default server, and needn't wait for its key to be made.
async function prepareFirstKey({ servers, keys, lastKnown }: Services): Promise<void> {
  const server = await servers.findCustom(DEFAULT_SERVER_ID)
  if (server) await keys.signingKey(server)
  await lastKnown.refresh()
}
