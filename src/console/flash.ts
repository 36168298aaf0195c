import type { Session } from '../signin/sessions.ts'
import { Tickets } from '../store/tickets.ts'
import { MINUTE } from '../time/clock.ts'
import type { Outcome } from './page.ts'
import type { ConsoleServices } from './services.ts'

/** What an action leaves for the page after it. On the server, no link can put words on a page. */
type Flash = Omit<Outcome, 'goTo'>

export async function leaveFlash(services: ConsoleServices, session: Session, flash: Flash) {
  if (!flash.notice && !flash.secret) return undefined
  return flashesOf(services, session).issue(services.queries, flash, { userId: session.user.id })
}

/** A second call finds nothing, so a reload does not show a secret again. */
export async function takeFlash(
  services: ConsoleServices,
  session: Session,
  ticket?: string,
): Promise<Flash> {
  if (ticket === undefined) return {}
  const flashes = flashesOf(services, session)
  const flash = await flashes.find(ticket)
  return flash && (await flashes.spend(services.queries, ticket)) ? flash : {}
}

function flashesOf(services: ConsoleServices, session: Session): Tickets<Flash> {
  return new Tickets(services, `console-flash ${session.id}`, 5 * MINUTE)
}
