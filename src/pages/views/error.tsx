import { OverLimit } from '../../http/limit-refusals.ts'
import type { Diagnosis, Refusal } from '../../http/refusal.ts'
import { counted } from '../../text/counts.ts'
import { Heading, type View } from './layout.tsx'

interface Props {
  refusal: Refusal
  requestId: string
  /** Only under `grantor dev`. */
  diagnosis?: Diagnosis
}

export function errorView({ refusal, requestId, diagnosis }: Props): View {
  const title = titleFor(refusal)
  const content = (
    <>
      <Heading title={title}>{messageFor(refusal)}</Heading>
      {diagnosis && <DiagnosisPanel {...diagnosis} />}
      <p class="note reference">
        Go back to the app and try again. If it keeps happening, give its owner this reference:{' '}
        <code>
          {refusal.code} {requestId}
        </code>
      </p>
    </>
  )
  return { title, content }
}

function messageFor(refusal: Refusal): string {
  if (refusal instanceof OverLimit && refusal.status === 429) {
    const { retryAfter } = refusal
    return `Wait ${counted(retryAfter, 'second')}, and then reload this page.`
  }
  // A 404's own message repeats the path, with which any link could put words on our page.
  return refusal.status === 404 ? 'There is nothing at this address.' : refusal.message
}

function titleFor(refusal: Refusal): string {
  const { status } = refusal
  if (refusal instanceof OverLimit) return status === 429 ? 'Too many requests' : 'Please wait'
  if (status === 404) return 'Page not found'
  return status >= 500 ? 'Something went wrong' : 'We can’t continue'
}

function DiagnosisPanel({ cause, fix }: Diagnosis) {
  return (
    <section class="diagnosis" aria-labelledby="diagnosis">
      <h2 id="diagnosis">For the developer</h2>
      <p>{withCode(cause)}</p>
      {fix && (
        <p>
          <strong>Fix:</strong> {withCode(fix)}
        </p>
      )}
      <p class="note">
        Only <code>grantor dev</code> shows this.
      </p>
    </section>
  )
}

/** A diagnosis is written for a terminal, with config keys and commands in backticks. */
function withCode(text: string) {
  return text
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 === 0 ? part : <code key={part}>{part}</code>))
}
