import { readFileSync } from 'node:fs'
import { Router } from 'express'
import { html, page } from '../shared/page.js'

const SITE = { name: 'Token viewer', color: '#9a3412' }
const SDK_PACKAGE = import.meta.resolve('@okta/okta-auth-js/package.json')

const SCRIPTS = {
  '/okta-auth-js.js': new URL('dist/okta-auth-js.min.js', SDK_PACKAGE),
  '/app.js': new URL('app.js', import.meta.url),
}

/** One page and two scripts. No token ever reaches this server. */
export function site(issuer) {
  const routes = Router()
  routes.get(['/', '/callback'], (_request, response) => response.send(appPage(issuer)))
  for (const [path, file] of Object.entries(SCRIPTS)) {
    const script = readFileSync(file)
    routes.get(path, (_request, response) => response.type('js').send(script))
  }
  return routes
}

function appPage(issuer) {
  return page(
    SITE,
    html`
      <section id="signed-out" hidden>
        <h1>Okta's SDK, your own server</h1>
        <p>This page runs <code>@okta/okta-auth-js</code> as Okta ships it. Choose how to sign in.</p>
        <div class="row">
          <button data-flow="code">Code with PKCE</button>
          <button data-flow="dpop" class="quiet">Code with DPoP</button>
          <button data-flow="implicit" class="quiet">Implicit</button>
        </div>
      </section>
      <section id="signed-in" hidden>
        <h1>Hello, <span id="name"></span></h1>
        <dl class="card">
          <dt>Access token</dt><dd id="access-token"></dd>
          <dt>Refresh token</dt><dd id="refresh-token"></dd>
          <dt>Session at the server</dt><dd id="session"></dd>
        </dl>
        <div class="row">
          <button id="refresh">Use the refresh token</button>
          <button id="renew">Renew in a hidden frame</button>
          <button id="sign-out" class="quiet">Sign out</button>
        </div>
      </section>
      <p id="problem" role="alert" hidden></p>
      <script src="/okta-auth-js.js"></script>
      <script src="/app.js" type="module" id="app" data-issuer="${issuer}"></script>`,
  )
}
