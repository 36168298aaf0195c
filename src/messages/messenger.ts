import { setImmediate } from 'node:timers/promises'
import { Refusal } from '../http/refusal.ts'
import type { Logger } from '../logging/logger.ts'
import type { Outbound } from '../outbound/outbound.ts'
import { OutboundError } from '../outbound/outbound-error.ts'
import { sendMail } from '../outbound/smtp.ts'
import { type Channel, type Deliveries, GATEWAY_CHANNELS } from '../registry/channels.ts'
import type { Installation } from '../registry/installation.ts'
import type { Random } from '../secrets/random.ts'
import { type Clock, isoTime, SECOND } from '../time/clock.ts'
import { postToGateway } from './gateway.ts'
import type { Message, SentMessage } from './message.ts'
import type { Outbox } from './outbox.ts'

const MAX_UNDER_WAY = 200
const MAIL_TIME_LIMIT = 15 * SECOND

interface Dependencies {
  deliveries: Deliveries
  installation: Installation
  outbound: Outbound
  /** Present in development. It gets every message, and nothing leaves the machine. */
  outbox?: Outbox
  logger: Logger
  clock: Clock
  random: Random
}

export class Messenger {
  readonly #deps: Dependencies
  readonly #composing = new Set<Promise<void>>()
  readonly #underWay = new Set<Promise<void>>()

  constructor(deps: Dependencies) {
    this.#deps = deps
  }

  /** The channels that are set up. No other is offered to users. */
  async channels(): Promise<Channel[]> {
    if (this.#deps.outbox) return ['email', ...GATEWAY_CHANNELS]
    const [delivery] = await this.#deps.deliveries.all()
    return [
      ...(delivery?.email ? (['email'] as const) : []),
      ...(delivery?.gateway?.channels ?? []),
    ]
  }

  async send(message: Message): Promise<void> {
    const { outbox, logger, clock, random } = this.#deps
    const user = message.user && { id: message.user.id, login: message.user.login }
    const sent = {
      id: random.bytes(16).toString('hex'),
      sentAt: isoTime(clock.now()),
      ...message,
      user,
    }
    if (outbox) {
      outbox.add(sent)
      // Not its subject or text, which may hold a code or a link.
      logger.info(`A message to ${sent.to} is in the outbox (${sent.channel}, ${sent.purpose}).`)
      return
    }
    try {
      await this.#deliver(sent)
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error
      throw new Refusal(
        'temporarily_unavailable',
        'The message could not be sent. Try again later.',
        {
          cause: `A message by ${message.channel} was not sent: ${error.message}.`,
          fix: 'Check `delivery` in the config.',
        },
      )
    }
  }

  /** For callers whose answer must not tell, by its time or its outcome, whether anything was sent. */
  sendLater(message: Message): void {
    const { logger } = this.#deps
    if (this.#underWay.size >= MAX_UNDER_WAY) {
      logger.warn(`A message was dropped, since ${MAX_UNDER_WAY} were already under way.`)
      return
    }
    const sending = this.send(message)
      .catch((error) => {
        if (error instanceof Refusal) logger.warn(error.diagnosis.cause)
        else logger.error('Could not send a message', error)
      })
      .finally(() => this.#underWay.delete(sending))
    this.#underWay.add(sending)
  }

  /** As `sendLater`, where even finding out whether there is a message must wait for the answer. */
  composeLater(compose: () => Promise<Message | undefined>): void {
    const composing = setImmediate()
      .then(compose)
      .then((message) => message && this.sendLater(message))
      .catch((error) => this.#deps.logger.error('Could not compose a message', error))
      .finally(() => this.#composing.delete(composing))
    this.#composing.add(composing)
  }

  /** Resolves once every message that was left for later has been sent, or has failed. */
  async settle(): Promise<void> {
    await Promise.all(this.#composing)
    await Promise.all(this.#underWay)
  }

  async #deliver(message: SentMessage): Promise<void> {
    const { deliveries, installation, outbound } = this.#deps
    const { channel, to, subject, text } = message
    const [{ email, gateway } = {}] = await deliveries.all()
    if (channel !== 'email' && gateway?.channels.includes(channel)) {
      return postToGateway(outbound, gateway, message)
    }
    if (channel !== 'email' || !email) throw new OutboundError('the channel is not set up')
    const { name } = (await installation.settings()).organization
    const mail = { from: { name, address: email.from }, to, subject, text }
    await sendMail(email, mail, AbortSignal.timeout(MAIL_TIME_LIMIT))
  }
}
