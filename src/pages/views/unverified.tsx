import { isLoopbackHost } from '../../http/urls.ts'
import { Name } from './layout.tsx'

/** The little that is certain about a client that registered itself. */
export interface UnverifiedApp {
  /** Where its metadata document is, if it has one. */
  documentUrl?: string
  redirectUri?: string
}

export function UnverifiedNotice({ documentUrl, redirectUri }: UnverifiedApp) {
  return (
    <section class="unverified" aria-labelledby="unverified">
      <h2 id="unverified">Unverified app</h2>
      <p>It chose its own name, and nobody has checked who made it.</p>
      {documentUrl && (
        <p>
          Its description comes from <Name>{new URL(documentUrl).host}</Name>.
        </p>
      )}
      {redirectUri && (
        <p>
          Access goes to <Destination url={new URL(redirectUri)} />.
        </p>
      )}
    </section>
  )
}

/** A parsed host is in punycode, so a look-alike of another name shows as what it is. */
function Destination({ url }: { url: URL }) {
  const isWeb = url.protocol === 'https:' || url.protocol === 'http:'
  if (!isWeb) {
    return (
      <>
        the app that opens <Name>{url.protocol}</Name> links
      </>
    )
  }
  return <Name>{isLoopbackHost(url.hostname) ? 'a program on this device' : url.host}</Name>
}
