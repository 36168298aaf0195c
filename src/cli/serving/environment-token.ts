import type { Logger } from '../../logging/logger.ts'

const SOUND_LENGTH = 32

/** It has no flag, since a command line can be read by every user of the machine. */
export function tokenFromEnvironment(name: string, logger: Logger): string | undefined {
  const token = process.env[name]?.trim() || undefined
  if (token !== undefined && token.length < SOUND_LENGTH) {
    logger.warn(`A ${name} of under ${SOUND_LENGTH} characters can be guessed.`)
  }
  return token
}
