/** The redirect with which the server answered an authorization request. */
export interface Redirect {
  status: number
  location: string
  requestId: string
}

export type Answer = Record<string, string | undefined>

/** The part of a flow that the browser does, at the authorization endpoint. */
export interface Detour {
  url: string
  state: string
  redirectUri: string
  /** Records the redirect, and does the rest of the flow. */
  arrive(redirect: Redirect, answer: Answer): Promise<void>
}

/** The parameters of a redirect, from its query and its fragment. */
export function answerAt(location: string): Answer {
  const { search = '', hash = '' } = URL.parse(location) ?? {}
  return Object.fromEntries([...new URLSearchParams(search), ...new URLSearchParams(hash.slice(1))])
}
