import { isText } from '../../client/checks.ts'
import { quote, VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import { asList, isNumber, type JsonObject } from '../values.ts'

const QUOTED_AUDIENCES = 3

export function checkIssuer({ iss }: JsonObject, { issuer }: Settings): void {
  if (iss === issuer) return
  const message =
    isText(iss) && issuer.startsWith(`${iss}/oauth2/`)
      ? `The token is from the org authorization server ${quote(iss)}, and this API expects ` +
        `one from the custom server ${quote(issuer)}. Make that the client's issuer.`
      : `The token's issuer is ${quote(iss)}, and this API expects ${quote(issuer)}.`
  throw new VerificationError('wrong_issuer', message)
}

export function checkAudience({ aud }: JsonObject, { audiences }: Settings): void {
  const named = asList(aud)
  if (audiences.some((audience) => named.includes(audience))) return
  const found = named.slice(0, QUOTED_AUDIENCES).map(quote).join(', ') || 'missing'
  const expected = audiences.map(quote).join(' or ')
  const message = `The token's audience is ${found}, and this API expects ${expected}.`
  throw new VerificationError('wrong_audience', message)
}

export function checkTimes(claims: JsonObject, { now, clockTolerance }: Settings): void {
  const time = now() / 1000
  const overdue = time - timeIn(claims, 'exp', Number.POSITIVE_INFINITY)
  // Negated, so that a clock that gives no number lets nothing pass.
  if (!(overdue < clockTolerance)) {
    const message = `The token expired ${Math.floor(overdue)} s ago by this API's clock.`
    throw new VerificationError('expired', message)
  }
  const early = Math.max(timeIn(claims, 'nbf', 0), timeIn(claims, 'iat', 0)) - time
  if (early > clockTolerance) {
    const message =
      `The token is not valid for another ${Math.ceil(early)} s. ` +
      "Check this API's clock against the provider's."
    throw new VerificationError('not_yet_valid', message)
  }
}

function timeIn(claims: JsonObject, name: string, ifAbsent: number): number {
  const time = claims[name]
  if (time === undefined) return ifAbsent
  if (isNumber(time)) return time
  throw new VerificationError('malformed_token', `The token's ${name} is not a number.`)
}
