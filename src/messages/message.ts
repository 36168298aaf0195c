import type { Channel } from '../registry/channels.ts'

/** Something to tell one person. A gateway gets these members as they are. */
export interface Message {
  channel: Channel
  /** `code`: a one-time code. `approval`: something waits to be approved. `notice`: nothing to do. */
  purpose: 'code' | 'approval' | 'password-reset' | 'activation' | 'registration' | 'notice'
  /** An address, a phone number or, for a push, a login. */
  to: string
  subject: string
  text: string
  code?: string
  link?: string
  /** Left out for somebody who has no account yet. */
  user?: { id: string; login: string }
}

export interface SentMessage extends Message {
  id: string
  sentAt: string
}
