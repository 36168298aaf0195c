import type { FactorMethod } from '../../directory/factor-methods.ts'
import type { Authenticator } from './authenticator.ts'
import { passkey } from './passkey.ts'
import { push } from './push.ts'
import { recoveryCode } from './recovery-code.ts'
import { emailCode, smsCode, voiceCode } from './sent-code.ts'
import { totp } from './totp.ts'

export const AUTHENTICATORS: Record<FactorMethod, Authenticator> = {
  passkey,
  totp,
  push,
  email: emailCode,
  sms: smsCode,
  voice: voiceCode,
  recovery: recoveryCode,
}
