import { claimEditorPages } from './claims/editor.tsx'
import { claimList } from './claims/list.tsx'
import { endingPages } from './endings.ts'
import { keyPages } from './keys.tsx'
import { listPage } from './list.tsx'
import { policyList } from './policies/list.tsx'
import { policyEditorPages } from './policies/policy-editor.tsx'
import { ruleEditorPages } from './policies/rule-editor.tsx'
import { previewPage } from './preview/page.tsx'
import { scopeEditorPages } from './scopes/editor.tsx'
import { scopeList } from './scopes/list.tsx'
import { settingsPages } from './settings.tsx'
import { trustPage } from './trust.tsx'

export const serverPages = [
  listPage,
  ...settingsPages,
  ...endingPages,
  scopeList,
  ...scopeEditorPages,
  claimList,
  ...claimEditorPages,
  policyList,
  ...policyEditorPages,
  ...ruleEditorPages,
  ...keyPages,
  trustPage,
  previewPage,
]
