import type { ManagementServices } from '../management/services.ts'
import type { OAuthServices } from '../oauth/services.ts'
import type { PageServices } from '../pages/services.ts'
import type { Drafter } from '../tokens/drafts.ts'

export interface ConsoleServices extends ManagementServices, PageServices, OAuthServices {
  drafter: Drafter
  development: boolean
}
