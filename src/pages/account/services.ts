import type { AccountNotices } from '../../signin/account-notices.ts'
import type { PageServices } from '../services.ts'

export interface AccountServices extends PageServices {
  accountNotices: AccountNotices
}
