import { OperatorError } from '../../logging/operator-error.ts'
import { localOrigin } from '../local-server.ts'
import { printOutcome, printSecret, remark } from '../terminal/output.ts'
import { serverOf } from './connect.ts'
import type { ApiUser } from './objects.ts'
import type { ManagementOptions } from './target.ts'

export interface LinkOptions extends ManagementOptions {
  sendEmail?: boolean
}

/** The query of a call that makes a link. Ask for it before anything is changed. */
export function linkQuery(options: LinkOptions) {
  const sendEmail = options.sendEmail ?? false
  if (!sendEmail || knowsPublicUrl(options)) return { sendEmail }
  throw new OperatorError("A mailed link needs the server's public URL. Give --url as well.")
}

/** Without `link`, it has gone by mail. */
export function printLink(options: LinkOptions, user: ApiUser, link: string | undefined): void {
  const { login } = user.profile
  if (link === undefined) {
    printOutcome(options, user, `${login} has been mailed a link to choose a password.`)
    return
  }
  if (!knowsPublicUrl(options)) remark(`Without --url, the link begins with ${localOrigin()}.`)
  printSecret(options, { ...user, link }, link, `${login} chooses a password by this link:`)
}

/** A database does not say under which URL it is served. */
function knowsPublicUrl(options: LinkOptions): boolean {
  return options.url !== undefined || serverOf(options) !== undefined
}
