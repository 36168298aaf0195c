import { button, html, page } from '../shared/page.js'

const SITE = { name: 'Admin portal', color: '#4338ca' }
const SIGN_OUT = button('Sign out', '/logout')

const MODES = {
  hybrid: 'checks a read by the signature alone, and asks the server about each write',
  live: "follows the server's revocations, and knows of each within a second",
}

export function welcomePage() {
  return page(
    SITE,
    html`
      <h1>The office notice board</h1>
      <p>Members of the Admin group can read and post notices.</p>
      <a class="button" href="/login">Sign in</a>`,
  )
}

export function adminsOnlyPage(user, read) {
  return page(
    SITE,
    html`<h1>Admins only</h1><p>You are signed in as ${user.name}.</p>${refusal('read', read)}`,
    SIGN_OUT,
  )
}

export function boardPage({ user, mode, read, write, justRevoked }) {
  const modeLinks = Object.keys(MODES).map(
    (name) => html`
      <a class="button quiet" href="?mode=${name}" aria-current="${name === mode}">${name}</a>`,
  )
  return page(
    SITE,
    html`
      <h1>Hello, ${user.name}</h1>
      ${read.ok ? read.body.map(notice) : refusal('read', read)}
      <form class="row" method="post" action="/notices?mode=${mode}">
        <input name="text" aria-label="New notice" placeholder="New notice" required>
        <button>Post</button>
      </form>
      ${write && refusal('write', write)}
      <aside>
        <h2>What does a revoked token get?</h2>
        <p>In <b>${mode}</b> mode, the API ${MODES[mode]}.</p>
        <div class="row">${modeLinks} ${button('Revoke my token', `/revoke?mode=${mode}`)}</div>
        <p role="status">${justRevoked ? 'Revoked. Now try to post, in both modes.' : ''}</p>
      </aside>`,
    SIGN_OUT,
  )
}

function notice({ text, by }) {
  return html`<article class="card">${text}<br><small>${by}</small></article>`
}

function refusal(action, { status, body }) {
  return html`
    <p role="alert"><b>The API refused to ${action} (${status}).</b> ${body.error_description}</p>`
}
