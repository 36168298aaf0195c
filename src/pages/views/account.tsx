import { Name } from './layout.tsx'

/** Whose session this is, on a page that acts on it. */
export function Account({ login }: { login: string }) {
  return (
    <p class="account">
      <svg
        viewBox="0 0 28 28"
        fill="none"
        stroke="currentColor"
        stroke-width="1.5"
        aria-hidden="true"
      >
        <circle cx="14" cy="14" r="13" />
        <circle cx="14" cy="11" r="4.25" />
        <path d="M5.5 23.75a9.5 9.5 0 0 1 17 0" />
      </svg>
      <span>
        <span class="note">Signed in as </span>
        <Name>{login}</Name>
      </span>
    </p>
  )
}
