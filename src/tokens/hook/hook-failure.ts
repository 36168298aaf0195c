/** A hook did not answer as it should. The message goes to logs, so it quotes no claim's value. */
export class HookFailure extends Error {}

export function parseAnswer(body: string): unknown {
  try {
    return JSON.parse(body)
  } catch {
    throw new HookFailure('its answer is not JSON')
  }
}
