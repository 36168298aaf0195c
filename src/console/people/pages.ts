import { appsPage } from './apps.tsx'
import { createPage } from './create.tsx'
import { editPage } from './edit.tsx'
import { factorPages } from './factors.ts'
import { membershipPages } from './groups.tsx'
import { lifecyclePages } from './lifecycle.ts'
import { listPage } from './list.tsx'
import { passwordPage } from './password.tsx'
import { profilePage } from './profile.tsx'
import { revocationPages } from './revocations.ts'
import { sessionsPage } from './sessions.tsx'
import { signInPage } from './sign-in.tsx'

export const peoplePages = [
  listPage,
  createPage,
  profilePage,
  editPage,
  ...lifecyclePages,
  ...membershipPages,
  appsPage,
  signInPage,
  passwordPage,
  ...factorPages,
  sessionsPage,
  ...revocationPages,
]
