import { listPage } from './list.tsx'
import { memberPages } from './members.tsx'
import { settingsPages } from './settings.tsx'
import { usesPage } from './uses.tsx'

export const groupPages = [listPage, ...memberPages, usesPage, ...settingsPages]
