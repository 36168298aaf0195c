import { apiScopes } from './api-scopes.tsx'
import { assignmentPages } from './assignments.tsx'
import { connect } from './connect.tsx'
import { create } from './create.tsx'
import { credentialPages } from './credentials.tsx'
import { list } from './list.tsx'
import { settingsPages } from './settings.tsx'

export const appPages = [
  list,
  create,
  connect,
  ...settingsPages,
  ...credentialPages,
  ...assignmentPages,
  apiScopes,
]
