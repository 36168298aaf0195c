import { DEVICE_CODE } from '../../registry/grant-types.ts'

/** Without --flow, the first whose grant type the client lists is used. */
export const GRANT_TYPE_OF_FLOW = {
  client_credentials: 'client_credentials',
  authorization_code: 'authorization_code',
  device: DEVICE_CODE,
  password: 'password',
}

export type FlowName = keyof typeof GRANT_TYPE_OF_FLOW
export const FLOW_NAMES = Object.keys(GRANT_TYPE_OF_FLOW) as FlowName[]
