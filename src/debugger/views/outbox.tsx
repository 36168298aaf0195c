import type { FastifyReply } from 'fastify'
import type { SentMessage } from '../../messages/message.ts'
import type { Channel } from '../../registry/channels.ts'
import { DEBUGGER_PATHS } from '../paths.ts'
import { sendFrame } from './frame.tsx'
import { Listing } from './listing.tsx'

const CHANNEL_NAMES: Record<Channel, string> = {
  email: 'E-mail',
  sms: 'Text message',
  voice: 'Call',
  push: 'Push',
}

export function sendOutbox(reply: FastifyReply, messages: readonly SentMessage[]): FastifyReply {
  return sendFrame(reply, {
    name: 'Outbox',
    path: DEBUGGER_PATHS.outbox,
    links: (
      <>
        <a href={DEBUGGER_PATHS.outbox}>Check for new messages</a>
        <a href={DEBUGGER_PATHS.home}>Token debugger</a>
      </>
    ),
    main: (
      <main class="outbox">
        {messages.length === 0 && <Empty />}
        {messages.toReversed().map((message) => (
          <MessageCard key={message.id} message={message} />
        ))}
      </main>
    ),
  })
}

function Empty() {
  return (
    <div class="welcome">
      <h2>No messages yet</h2>
      <p class="muted">
        E-mails, text messages, calls and pushes to your users arrive here. None of them is really
        sent.
      </p>
    </div>
  )
}

function MessageCard({ message }: { message: SentMessage }) {
  const { channel, to, subject, text, code, link, sentAt } = message
  return (
    <article class="card">
      <div>
        <div class="heading">
          <h2>
            <bdi>{subject}</bdi>
          </h2>
          <span class="badge neutral">{CHANNEL_NAMES[channel]}</span>
        </div>
        <p class="muted">
          To <bdi>{to}</bdi> ·{' '}
          <time dateTime={sentAt}>{sentAt.slice(0, 19).replace('T', ' ')} UTC</time>
        </p>
      </div>
      <p class="message" dir="auto">
        {text}
      </p>
      {code && <Listing caption="Code" text={code} canCopy />}
      {link && (
        <p>
          <a href={link}>Open the link</a>
        </p>
      )}
    </article>
  )
}
