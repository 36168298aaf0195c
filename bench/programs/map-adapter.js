/**
 * Storage for oidc-provider at its cheapest: no copy, no expiry, no eviction. Its own memory adapter
 * forgets all but about 1,000 entries, and walks all the tokens of a grant at each write.
 */
export class MapAdapter {
  #entries = new Map()
  #idsByUid = new Map()

  async upsert(id, payload) {
    this.#entries.set(id, payload)
    if (payload.uid) this.#idsByUid.set(payload.uid, id)
  }

  async find(id) {
    return this.#entries.get(id)
  }

  async findByUid(uid) {
    return this.#entries.get(this.#idsByUid.get(uid))
  }

  async consume(id) {
    this.#entries.get(id).consumed = Math.floor(Date.now() / 1000)
  }

  async destroy(id) {
    this.#entries.delete(id)
  }

  async revokeByGrantId(grantId) {
    for (const [id, payload] of this.#entries) {
      if (payload.grantId === grantId) this.#entries.delete(id)
    }
  }
}
