import { Heading, Name } from './layout.tsx'

const MARKS = { allowed: 'm7 12.5 3.5 3.5 6.5-7.5', denied: 'm8.5 8.5 7 7m0-7-7 7' }

interface Props {
  of: keyof typeof MARKS
  title: string
  appName: string
  /** What follows for the app, as the rest of a sentence. */
  children: string
}

/** The outcome at a glance, for somebody whose eyes are on the other screen. */
export function Outcome({ of, title, appName, children }: Props) {
  return (
    <>
      <svg class="mark" viewBox="0 0 24 24" fill="none" stroke="currentColor" aria-hidden="true">
        <circle cx="12" cy="12" r="11" />
        <path d={MARKS[of]} />
      </svg>
      <Heading title={title}>
        <Name>{appName}</Name> {children} You can close this page.
      </Heading>
    </>
  )
}
