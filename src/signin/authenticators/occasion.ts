import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Factor } from '../../directory/factors.ts'
import type { Messenger } from '../../messages/messenger.ts'
import type { Installation } from '../../registry/installation.ts'
import type { Clock } from '../../time/clock.ts'
import type { Occasion } from './authenticator.ts'
import { AUTHENTICATORS } from './index.ts'

interface Dependencies {
  installation: Installation
  messenger: Messenger
  clock: Clock
}

interface Known extends Pick<Occasion, 'user' | 'seed' | 'token' | 'challenge' | 'origin'> {
  /** All of the user's. */
  factors: Factor[]
  /** Left out: the organization's name. */
  appName?: string
}

export async function occasionFor(
  { installation, messenger, clock }: Dependencies,
  method: FactorMethod,
  { factors, appName, ...known }: Known,
): Promise<Occasion> {
  const organizationName = (await installation.settings()).organization.name
  return {
    ...known,
    own: factors.filter(({ type }) => type === AUTHENTICATORS[method].factorType),
    appName: appName ?? organizationName,
    organizationName,
    channels: await messenger.channels(),
    now: clock.now(),
  }
}
