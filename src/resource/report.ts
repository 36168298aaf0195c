import { LRUCache } from 'lru-cache'
import type { VerificationError } from './errors.ts'

const WARNING_INTERVAL = 60_000

type Report = (error: VerificationError) => void

/** How the operator hears of the cause of a 503: by their own listener, or a process warning. */
export function reporter(listener: Report | undefined): Report {
  const warn = occasionalWarnings()
  if (!listener) return warn
  // A listener that throws or rejects must neither change the answer nor end the process.
  return async (error) => {
    try {
      await listener(error)
    } catch {
      warn(error)
    }
  }
}

function occasionalWarnings(): Report {
  const recent = new LRUCache<string, true>({ max: 20, ttl: WARNING_INTERVAL })
  return ({ message }) => {
    if (recent.has(message)) return
    recent.set(message, true)
    process.emitWarning(message, 'GrantorWarning')
  }
}
