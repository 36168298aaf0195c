import { button, html, page } from '../shared/page.js'

const SITE = { name: 'Inkwell Prints', color: '#b4401f' }

export function welcomePage(problem) {
  return page(
    SITE,
    html`
      ${problem && html`<p role="alert">${problem}</p>`}
      <h1>Your photos, on real paper</h1>
      <p>Let us see your album at Shoebox. We never learn your password.</p>
      <a class="button" href="/login">Get my photos from Shoebox</a>`,
  )
}

export function albumPage(photos, { accessToken, expiresAt }, photosUrl) {
  const prints = photos.map(
    ({ title, src }) => html`
      <figure class="card"><img src="${src}" alt=""><figcaption>${title}</figcaption></figure>`,
  )
  const seconds = Math.round((expiresAt - Date.now()) / 1000)

  return page(
    SITE,
    html`
      <h1>Ready to print</h1>
      <div class="photos">${prints}</div>
      <aside>
        <h2>Behind the page</h2>
        <p>
          Our access token ends in <code>${accessToken.slice(-8)}</code> and has ${seconds} seconds
          left. Reload in half a minute, and we will have a new one.
        </p>
        <details>
          <summary>Try the token yourself, before and after you log out</summary>
          <pre class="card">curl -i ${photosUrl} -H "Authorization: Bearer ${accessToken}"</pre>
        </details>
      </aside>`,
    button('Log out', '/logout'),
  )
}
