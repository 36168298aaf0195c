import type { ManagementServices } from '../management/services.ts'
import type { PageServices } from '../pages/services.ts'

export interface ConsoleServices extends ManagementServices, PageServices {
  development: boolean
}
