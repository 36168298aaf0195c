export type { GrantorConfig } from '../config/setting.ts'
export { createGrantor, type Grantor } from './embedded.ts'
export type { ClientCredentials, NewClient } from './embedded-clients.ts'
export type { GrantorOptions } from './embedded-options.ts'
