import { PATHS } from '../paths.ts'

const { account } = PATHS

export const ACCOUNT_PATHS = {
  overview: account,
  revokeApp: `${account}/apps/revoke`,
  endSession: `${account}/sessions/end`,
  endOtherSessions: `${account}/sessions/end-others`,
  unlinkProvider: `${account}/providers/unlink`,
  password: `${account}/password`,
  factors: `${account}/factors`,
  addFactor: `${account}/factors/add`,
  removeFactor: `${account}/factors/remove`,
  recoveryCodes: `${account}/factors/recovery-codes`,
}
