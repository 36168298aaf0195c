import { PATHS } from '../pages/paths.ts'

/** A path of the console. Each segment is encoded, so it may be any id. */
export function adminPath(...segments: string[]): string {
  return [PATHS.console, ...segments.map(encodeURIComponent)].join('/')
}
