import { printableLines } from '../../logging/readable-logger.ts'

/** A block of text as it is on the wire or in a shell. */
export function Listing(props: { caption: string; text: string; canCopy?: boolean }) {
  const { caption, text, canCopy } = props
  return (
    <figure>
      <figcaption>
        {caption}
        {canCopy && (
          <button class="copy" type="button" aria-live="polite" hidden>
            Copy<span class="unseen"> {caption}</span>
          </button>
        )}
      </figcaption>
      <pre>{printableLines(text)}</pre>
    </figure>
  )
}
