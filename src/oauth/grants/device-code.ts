import { DEVICE_CODE } from '../../registry/grant-types.ts'
import { polledGrant } from './polled-grant.ts'

/** RFC 8628 §3.4 */
export const deviceCodeGrant = polledGrant({
  name: DEVICE_CODE,
  parameter: 'device_code',
  codeName: 'device code',
  descriptions: {
    pending: 'The device authorization is pending. Please try again later.',
    expired: 'The device code has expired.',
    invalid: 'The device code is invalid or has expired.',
  },
})
