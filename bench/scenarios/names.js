export const GRANTOR = 'Grantor'
export const PEER = 'oidc-provider'
export const FLOOR = 'floor'
