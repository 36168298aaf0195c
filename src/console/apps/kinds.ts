import type { Client } from '../../registry/clients.ts'

interface Kind {
  label: string
  hint: string
  /** What a new app starts with. A kind without them signs nobody in. */
  uris?: { redirect: string; afterLogout?: string }
}

export const KINDS: Record<Client['type'], Kind> = {
  web: {
    label: 'Web app',
    hint: 'Signs people in from a server, where it can keep a secret. Express, Spring Boot, Rails, Next.js.',
    uris: { redirect: 'http://localhost:8080/callback', afterLogout: 'http://localhost:8080/' },
  },
  spa: {
    label: 'Single-page app',
    hint: 'Signs people in from the browser alone. React, Vue, Angular.',
    uris: { redirect: 'http://localhost:5173/callback', afterLogout: 'http://localhost:5173' },
  },
  native: {
    label: 'Native app',
    hint: 'Runs on people’s own devices. Phone and desktop apps, command-line tools.',
    uris: { redirect: 'http://127.0.0.1/callback' },
  },
  service: {
    label: 'Service',
    hint: 'Calls APIs in its own name, with nobody signed in. Backends, jobs, scripts.',
  },
}
