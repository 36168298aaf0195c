import { FACTOR_METHODS, type FactorMethod } from '../directory/factor-methods.ts'
import { type Factor, type Factors, hasSecondFactor } from '../directory/factors.ts'
import { linkedIssuersOf } from '../directory/links.ts'
import type { User } from '../directory/users.ts'
import type { Messenger } from '../messages/messenger.ts'
import { mayResetByMailbox, mustUseTwoFactors } from '../policy/second-factor.ts'
import type { Client } from '../registry/clients.ts'
import type { Installation } from '../registry/installation.ts'
import type { Queries } from '../store/tables.ts'
import { AUTHENTICATORS } from './authenticators/index.ts'
import { isDeviceBound } from './authenticators/passkey.ts'
import type { Standing } from './steps.ts'

interface Dependencies {
  url: string
  queries: Queries
  installation: Installation
  factors: Factors
  messenger: Messenger
}

/** Works out what a user can sign in with, from their factors and the operator's settings. */
export class Standings {
  readonly #deps: Dependencies

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** The methods that are switched on and set up: for this user or, without one, for anybody. */
  async offered(user?: User): Promise<FactorMethod[]> {
    const { url, installation, messenger } = this.#deps
    const { authenticators } = (await installation.settings()).secondFactor
    const setting = { url, user, channels: await messenger.channels() }
    return FACTOR_METHODS.filter(
      (method) => authenticators.includes(method) && AUTHENTICATORS[method].isOffered(setting),
    )
  }

  async of(user: User, client?: Client): Promise<Standing & { factors: Factor[] }> {
    const { queries, installation } = this.#deps
    const factors = await this.#deps.factors.ofUser(queries, user.id)
    const settings = await installation.settings()
    const offered = await this.offered(user)
    const isHeld = (method: FactorMethod) =>
      factors.some(({ type }) => type === AUTHENTICATORS[method].factorType)
    const canAdd = (method: FactorMethod) => {
      const { enroll, allowsSeveral } = AUTHENTICATORS[method]
      return enroll !== undefined && (allowsSeveral || !isHeld(method))
    }
    const hasFactor = hasSecondFactor(factors)
    return {
      factors,
      hasPassword: user.hasPassword,
      isPasswordExpired: user.status === 'PASSWORD_EXPIRED',
      reliesOnProvider: !user.hasPassword && (await linkedIssuersOf(queries, user.id)).length > 0,
      hasSecondFactor: hasFactor,
      hasFactorBesidesEmail: hasSecondFactor(factors.filter(({ type }) => type !== 'email')),
      hasDeviceBoundPasskey: factors.some(isDeviceBound),
      usable: offered.filter(isHeld),
      enrollable: offered.filter(canAdd),
      mustUseTwoFactors: mustUseTwoFactors(settings, user, client),
      mayResetByMailbox: mayResetByMailbox(settings, user, hasFactor),
    }
  }
}
