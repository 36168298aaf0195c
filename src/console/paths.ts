import { PATHS } from '../pages/paths.ts'

/** The last segment of a page that makes something. It has a tilde, since an id may be `new`. */
export const NEW = '~new'

/** A path of the console. Each segment is encoded, so it may be any id. */
export function adminPath(...segments: string[]): string {
  return [PATHS.console, ...segments.map(encodeURIComponent)].join('/')
}
