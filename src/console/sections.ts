import { apiTokenPages } from './api-tokens/pages.tsx'
import { auditPages } from './audit/pages.ts'
import { overviewPages } from './overview/pages.tsx'
import type { Page } from './page.ts'
import { serverPages } from './servers/pages.ts'

interface Section {
  label: string
  /** The first is the one that the menu leads to. */
  pages: Page[]
}

/** The console's menu, and with it every page. */
export const MENU: { heading?: string; sections: Section[] }[] = [
  { sections: [{ label: 'Overview', pages: overviewPages }] },
  { heading: 'Applications', sections: [{ label: 'Authorization servers', pages: serverPages }] },
  {
    heading: 'Security',
    sections: [
      { label: 'API tokens', pages: apiTokenPages },
      { label: 'Audit log', pages: auditPages },
    ],
  },
]

export const PAGES = MENU.flatMap(({ sections }) => sections.flatMap(({ pages }) => pages))
