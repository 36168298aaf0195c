// This runs in the browser. Nothing in it is special to Grantor but the issuer.

const SCOPES = ['openid', 'profile']
const OFFLINE = [...SCOPES, 'offline_access']

const FLOWS = {
  code: { clientId: 'with-code', scopes: OFFLINE },
  dpop: { clientId: 'with-dpop', scopes: OFFLINE, dpop: true },
  // For apps that still use it. A new one should not, since it puts tokens in the URL.
  implicit: { clientId: 'implicit', scopes: SCOPES, pkce: false },
}

const element = (id) => document.getElementById(id)

function sdkFor(flow) {
  const { issuer } = element('app').dataset
  return new OktaAuth({ issuer, redirectUri: `${location.origin}/callback`, ...FLOWS[flow] })
}

// A real app has one flow. This one has to remember which was chosen.
const auth = sdkFor(localStorage.getItem('flow') ?? 'code')

function signIn(flow) {
  localStorage.setItem('flow', flow)
  return sdkFor(flow).signInWithRedirect()
}

/** Each refresh token is good once. The answer brings the next. */
async function refresh() {
  auth.tokenManager.setTokens(await auth.token.renewTokens())
}

/** Sends prompt=none, and so lasts as long as the session at the server. */
async function renewInFrame() {
  const { tokens } = await auth.token.getWithoutPrompt()
  auth.tokenManager.setTokens(tokens)
}

async function show({ isAuthenticated, accessToken, refreshToken }) {
  if (isAuthenticated) {
    const [user, session] = await Promise.all([auth.getUser(), auth.session.get()])
    const ending = (token) => `…${token.slice(-12)}`
    element('name').textContent = user.name
    element('access-token').textContent =
      `${accessToken.tokenType} ${ending(accessToken.accessToken)}`
    element('refresh-token').textContent = refreshToken ? ending(refreshToken.refreshToken) : 'None'
    element('session').textContent = session.status === 'ACTIVE' ? 'Active' : 'Ended'
    element('refresh').disabled = !refreshToken
  }
  element('signed-in').hidden = !isAuthenticated
  element('signed-out').hidden = isAuthenticated
}

function showProblem(error) {
  element('problem').textContent = error.message
  element('problem').hidden = false
  // The tokens were revoked, or the server has forgotten them, as this one does at a restart.
  if (['invalid_grant', 'invalid_token'].includes(error.errorCode)) auth.tokenManager.clear()
}

function onClick(button, action) {
  button.addEventListener('click', () => {
    element('problem').hidden = true
    action().catch(showProblem)
  })
}

for (const button of document.querySelectorAll('[data-flow]')) {
  onClick(button, () => signIn(button.dataset.flow))
}
onClick(element('refresh'), refresh)
onClick(element('renew'), renewInFrame)
onClick(element('sign-out'), () => auth.signOut())

auth.authStateManager.subscribe((state) => show(state).catch(showProblem))

if (auth.isLoginRedirect()) {
  await auth.storeTokensFromRedirect().catch(showProblem)
  history.replaceState(null, '', '/')
}

// From here on the SDK also renews tokens by itself, shortly before they expire.
await auth.start()
