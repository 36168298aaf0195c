import { userInfo } from 'node:os'

/** Whom this process runs as, for events that no user or token caused. */
export function systemAccount(): string {
  try {
    return userInfo().username
  } catch {
    // A container's user may have no name.
    return `uid ${process.getuid?.()}`
  }
}
