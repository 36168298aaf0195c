export type { GrantorConfig } from '../config/setting.ts'
export { createGrantor, type Grantor, type GrantorOptions } from './embedded.ts'
export type { ClientCredentials, NewClient } from './embedded-clients.ts'
