import { isDeepStrictEqual } from 'node:util'
import { LRUCache } from 'lru-cache'
import { clientParty } from '../../audit/event.ts'
import { Refusal } from '../../http/refusal.ts'
import type { Origin } from '../../http/trace.ts'
import type { Answer, Outbound } from '../../outbound/outbound.ts'
import { OutboundError } from '../../outbound/outbound-error.ts'
import { type Client, type Clients, usesSecret } from '../../registry/clients.ts'
import type { AuthorizationServer } from '../../registry/servers.ts'
import type { GuessLimits } from '../../signin/guess-limits.ts'
import { parseJsonObject } from '../../store/json.ts'
import { quote } from '../../text/quote.ts'
import { type Clock, DAY, MINUTE, SECOND } from '../../time/clock.ts'
import { type ClientChanges, restateClient } from '../clients/changes.ts'
import { toClientInput } from '../definitions/client-input.ts'
import { type Provisioning, ProvisioningError } from '../provisioning.ts'
import { describeProblems, MAX_METADATA_BYTES, readClientMetadata } from './client-metadata.ts'
import { documentUrlProblem, looksLikeDocumentUrl } from './document-url.ts'
import { addSelfRegistered } from './roster.ts'

const REMEMBERED_URLS = 1000
const FRESH_FOR = { least: MINUTE, usual: 10 * MINUTE, most: DAY }
/** However many requests name it, a URL that fails is fetched no more often than this. */
const FETCH_PAUSE = 10 * SECOND

/** How the last fetch went, and until when that stands. */
interface Outcome {
  until: number
  refusal?: Refusal
}

interface Dependencies {
  clients: Clients
  provisioning: Provisioning
  outbound: Outbound
  guessLimits: GuessLimits
  clock: Clock
}

/** Keeps a stored client in step with the document at the URL that is its id. */
export class ClientDocuments {
  readonly #deps: Dependencies
  readonly #outcomes = new LRUCache<string, Outcome>({ max: REMEMBERED_URLS })
  readonly #following = new Map<string, Promise<void>>()

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** Call it before looking the client up. It does nothing for an id of another kind. */
  async follow(server: AuthorizationServer, id: string, origin: Origin): Promise<void> {
    if (!server.selfRegistration?.metadataDocuments || !looksLikeDocumentUrl(id)) return
    const problem = documentUrlProblem(id)
    if (problem) throw new Refusal('invalid_client', `The 'client_id' ${problem}.`)

    const { clients, guessLimits, clock } = this.#deps
    const known = await clients.find(id)
    if (known?.status === 'inactive') return
    const last = this.#outcomes.get(id)
    if (last && last.until > clock.now()) {
      if (last.refusal) throw last.refusal
      if (known) return
    }
    // Anybody can make up URLs, and each costs a call to another host.
    if (!known) await guessLimits.charge({ of: 'registration', address: origin.address ?? '' })

    const following =
      this.#following.get(id) ??
      this.#refresh(server, id, origin).finally(() => this.#following.delete(id))
    this.#following.set(id, following)
    await following
  }

  async #refresh(server: AuthorizationServer, id: string, origin: Origin): Promise<void> {
    const { clock } = this.#deps
    try {
      const answer = await this.#fetch(id)
      await this.#store(server, id, readDocument(id, answer.body), origin)
      this.#outcomes.set(id, { until: clock.now() + freshnessOf(answer) })
    } catch (error) {
      const refusal = toRefusal(id, error)
      this.#outcomes.set(id, { until: clock.now() + FETCH_PAUSE, refusal })
      throw refusal
    }
  }

  async #fetch(url: string): Promise<Answer> {
    const answer = await this.#deps.outbound.get({
      url,
      chosenBy: 'client',
      headers: { accept: 'application/json' },
      deadline: AbortSignal.timeout(3 * SECOND),
      maxBytes: MAX_METADATA_BYTES,
    })
    if (answer.status === 200) return answer
    throw new OutboundError(`it answered with status ${answer.status}`)
  }

  async #store(server: AuthorizationServer, id: string, changes: ClientChanges, origin: Origin) {
    const { clients, provisioning } = this.#deps
    const cached = await clients.find(id)
    if (cached && alreadyHas(cached, changes)) return
    await provisioning.edit({ actor: clientParty({ id }), origin }, 'api', async (edit) => {
      const known = await edit.clients.read(edit.tx, id)
      if (known) await restateClient(edit, known, changes)
      else await addSelfRegistered(edit, server, { ...changes, id })
    })
  }
}

/** OAuth Client ID Metadata Document §4.1 */
function readDocument(url: string, text: string): ClientChanges {
  const document = parseJsonObject(text)
  if (!document) throw new ProvisioningError('It is not a JSON object.')
  if (document.client_id !== url) throw new ProvisioningError("Must be the document's URL.", 'id')
  const changes = readClientMetadata(document, { name: new URL(url).host, authMethod: 'none' })
  if (document.client_secret || usesSecret(changes)) {
    throw new ProvisioningError('A public document can have no secret.', 'authMethod')
  }
  return changes
}

function alreadyHas(client: Client, changes: ClientChanges): boolean {
  const current = new Map<string, unknown>(Object.entries(toClientInput(client)))
  return Object.entries(changes).every(([key, value]) => isDeepStrictEqual(current.get(key), value))
}

function freshnessOf({ cacheControl = '' }: Answer): number {
  if (/\bno-(store|cache)\b/i.test(cacheControl)) return FRESH_FOR.least
  const maxAge = /\bmax-age=(\d+)/i.exec(cacheControl)?.[1]
  if (maxAge === undefined) return FRESH_FOR.usual
  return Math.min(Math.max(Number(maxAge) * SECOND, FRESH_FOR.least), FRESH_FOR.most)
}

function toRefusal(url: string, error: unknown): Refusal {
  if (error instanceof Refusal) return error
  if (error instanceof ProvisioningError) {
    const description = `The client's metadata document is not valid. ${describeProblems(error)}`
    return new Refusal('invalid_client', description, {
      cause: `${description} See ${quote(url)}.`,
    })
  }
  if (!(error instanceof OutboundError)) throw error
  // The reason would tell a stranger about our network. And at invalid_client, apps drop their tokens.
  const description = "The client's metadata document could not be fetched."
  return new Refusal('temporarily_unavailable', description, {
    cause: `The document at ${quote(url)} could not be fetched: ${error.message}.`,
  })
}
