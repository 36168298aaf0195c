import { AuthError } from '../errors.ts'
import type { StepUp } from '../provider/code-flow.ts'

/** Short enough to leave room in the attempt's cookie. */
const ACR_VALUES = /^[ !#-[\]-~]{1,200}$/

/** Anybody can write a link to the login route, so it may only tighten what is `configured`. */
export function readStepUp(query: URLSearchParams, configured: StepUp): StepUp {
  const levels = query.get('acr_values')?.trim()
  const maxAge = query.get('max_age')
  return {
    ...(levels && { acr_values: readLevels(levels, configured.acr_values) }),
    ...(maxAge && { max_age: readMaxAge(maxAge, configured.max_age) }),
  }
}

function readLevels(asked: string, configured: string | undefined): string {
  if (!ACR_VALUES.test(asked)) {
    throw invalid('acr_values must be up to 200 ASCII characters, without quotes.')
  }
  const levels = asked.split(/ +/)
  const allowed = configured?.split(' ') ?? levels
  if (levels.every((level) => allowed.includes(level))) return levels.join(' ')
  throw invalid('acr_values must be among those that this app is set to ask for.')
}

function readMaxAge(asked: string, configured = asked): string {
  if (!/^\d{1,10}$/.test(asked)) throw invalid('max_age must be whole seconds.')
  return String(Math.min(Number(asked), Number(configured)))
}

function invalid(message: string): AuthError {
  return new AuthError('invalid_login', message)
}
