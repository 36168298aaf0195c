import { apiTokenPages } from './api-tokens/pages.tsx'
import { appPages } from './apps/pages.ts'
import { auditPages } from './audit/pages.ts'
import { groupPages } from './groups/pages.ts'
import { hookPages } from './hooks/pages.tsx'
import { originPages } from './origins/pages.tsx'
import { overviewPages } from './overview/pages.tsx'
import type { Page } from './page.ts'
import { peoplePages } from './people/pages.ts'
import { providerPages } from './providers/pages.tsx'
import { serverPages } from './servers/pages.ts'

interface Section {
  label: string
  /** The first is the one that the menu leads to. */
  pages: Page[]
}

/** The console's menu, and with it every page. */
export const MENU: { heading?: string; sections: Section[] }[] = [
  { sections: [{ label: 'Overview', pages: overviewPages }] },
  {
    heading: 'Directory',
    sections: [
      { label: 'People', pages: peoplePages },
      { label: 'Groups', pages: groupPages },
    ],
  },
  {
    heading: 'Applications',
    sections: [
      { label: 'Apps', pages: appPages },
      { label: 'Authorization servers', pages: serverPages },
    ],
  },
  {
    heading: 'Security',
    sections: [
      { label: 'Identity providers', pages: providerPages },
      { label: 'Hooks', pages: hookPages },
      { label: 'Trusted origins', pages: originPages },
      { label: 'API tokens', pages: apiTokenPages },
      { label: 'Audit log', pages: auditPages },
    ],
  },
]

export const PAGES = MENU.flatMap(({ sections }) => sections.flatMap(({ pages }) => pages))
