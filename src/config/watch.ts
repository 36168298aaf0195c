import type { Logger } from '../logging/logger.ts'
import { messageOf, OperatorError } from '../logging/operator-error.ts'
import { type Repeating, repeat } from '../time/repeat.ts'
import type { Config } from './config.ts'
import { envFileTime } from './environment.ts'
import { parseConfigText, readConfigText } from './file.ts'

const POLL_PAUSE = 150

/**
 * Applies the file whenever it or the `.env` changes. It polls, since that survives editors that
 * save by renaming and folders shared into containers.
 */
export function watchConfigFile(
  file: { path: string; appliedText: string },
  apply: (config: Config) => Promise<void>,
  logger: Logger,
): Repeating {
  const { path } = file
  const stateOf = (text: string) => `${envFileTime()} ${text}`
  let handled = stateOf(file.appliedText)
  let previous = handled

  const check = async () => {
    const reading = readConfigText(path)
    const current = stateOf(await reading.catch(messageOf))
    // Only what two polls in a row have seen, so that a half-written file is not applied.
    const hasSettled = current === previous
    previous = current
    if (!hasSettled || current === handled) return
    handled = current
    await apply(await parseConfigText(await reading, path))
    logger.info(`Applied ${path}.`)
  }

  return repeat(POLL_PAUSE, check, (error) => {
    if (!(error instanceof OperatorError)) return logger.error(`Could not apply ${path}`, error)
    for (const line of error.message.split('\n')) logger.warn(line)
    logger.warn(`${path} was not applied. The last good configuration is still in force.`)
  })
}
