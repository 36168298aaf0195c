import { DEFAULT_PORT } from '../options.ts'

export const DEV_ORIGIN = `http://localhost:${DEFAULT_PORT}`
export const DEFAULT_ISSUER = `${DEV_ORIGIN}/oauth2/default`

/** Without --flow, the first that the client lists is used. */
export const FLOW_NAMES = ['client_credentials', 'authorization_code'] as const
