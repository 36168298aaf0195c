import { Heading, type View } from '../layout.tsx'

export function recoveryCodesView(codes: string[], onward: string): View {
  const title = 'Save your recovery codes'
  const file = `data:text/plain,${encodeURIComponent(`${codes.join('\n')}\n`)}`
  const content = (
    <>
      <Heading title={title}>
        Each gets you in once if you lose your second step. They won’t be shown again.
      </Heading>
      <ul class="recovery-codes">
        {codes.map((code) => (
          <li key={code}>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <a class="alternative" href={file} download="recovery-codes.txt">
        Download them
      </a>
      <a class="button primary" href={onward}>
        I have saved them
      </a>
    </>
  )
  return { title, content }
}
