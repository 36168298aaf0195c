import { appendQuery } from '../../http/urls.ts'
import { PATHS } from '../paths.ts'
import { Heading, Name, type View } from './layout.tsx'
import { Outcome } from './outcome.tsx'

/** A CIBA request, as the list of approvals shows it. */
export interface AppRequest {
  id: string
  appName: string
  login: string
}

export function AppRequests({ requests }: { requests: AppRequest[] }) {
  return (
    <>
      {requests.map(({ id, appName, login }) => (
        <p key={id} class="panel">
          <Name>{appName}</Name> asks for access to <Name>{login}</Name>
          <a class="note" href={appendQuery(PATHS.appRequest, { id })}>
            See the request
          </a>
        </p>
      ))}
    </>
  )
}

export function requestAllowedView(appName: string): View {
  const content = (
    <Outcome of="allowed" title="Request allowed" appName={appName}>
      will go on within a few seconds.
    </Outcome>
  )
  return { title: 'Request allowed', content }
}

export function requestDeniedView(appName: string): View {
  const content = (
    <Outcome of="denied" title="Request denied" appName={appName}>
      got no access from this request.
    </Outcome>
  )
  return { title: 'Request denied', content }
}

export function staleRequestView(): View {
  const content = (
    <>
      <Heading title="This request no longer waits">
        It has expired, or has been answered. The app can send a new one.
      </Heading>
      <a class="alternative" href={PATHS.approvals}>
        See what else waits
      </a>
    </>
  )
  return { title: 'Request no longer waits', content }
}
