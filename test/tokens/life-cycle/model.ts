// What the manual promises of tokens, with nothing taken from the source. Times are in seconds.

export const ACCESS_LIFETIME = 600
export const IDLE_TIMEOUT = 1800
export const REFRESH_LIFETIME = 3600
export const GRACE_PERIOD = 30

/** A family is all that descends from one sign-in. A token's `value` is only carried along. */
export class Model {
  now = 0
  accessTokens = []
  refreshTokens = []
  suspended = new Set()
  #families = []

  /** `terms` are `user`, `client`, `isOffline` and `needsConsent`. Nothing comes of a refusal. */
  signIn(terms) {
    if (this.suspended.has(terms.user)) return undefined
    const family = { ...terms, startedAt: this.now, isEnded: false }
    this.#families.push(family)
    return { access: this.#access(family), refresh: terms.isOffline && this.#refresh(family) }
  }

  refresh(token) {
    const { family } = token
    if (token.successor && !this.#isInGrace(token)) family.isEnded = true
    if (!this.canRefresh(token)) return undefined
    if (!family.client.refreshToken.rotate) token.usedAt = this.now
    else if (!token.successor) {
      token.usedAt = this.now
      token.successor = this.#refresh(family)
    }
    return { access: this.#access(family), refresh: token.successor ?? token }
  }

  revokeAccess(token, by) {
    if (by === token.family.client) token.isRevoked = true
  }

  revokeRefresh({ family }, by) {
    if (by === family.client) family.isEnded = true
  }

  suspend(user) {
    this.suspended.add(user)
    this.#end((family) => family.user === user)
  }

  withdrawConsent(user, client) {
    this.#end((family) => family.user === user && family.client === client && family.needsConsent)
  }

  isActive({ family, issuedAt, isRevoked }) {
    return !family.isEnded && !isRevoked && this.now < issuedAt + ACCESS_LIFETIME
  }

  canRefresh(token) {
    if (token.family.isEnded || this.hasExpired(token)) return false
    return !token.successor || this.#isInGrace(token)
  }

  hasExpired({ family, usedAt }) {
    return this.now >= Math.min(usedAt + IDLE_TIMEOUT, family.startedAt + REFRESH_LIFETIME)
  }

  #isInGrace({ successor, usedAt }) {
    return !successor.successor && this.now < usedAt + GRACE_PERIOD
  }

  #end(isMeant) {
    for (const family of this.#families.filter(isMeant)) family.isEnded = true
  }

  #access(family) {
    const token = { family, issuedAt: this.now, isRevoked: false }
    this.accessTokens.push(token)
    return token
  }

  #refresh(family) {
    const token = { family, usedAt: this.now }
    this.refreshTokens.push(token)
    return token
  }
}
