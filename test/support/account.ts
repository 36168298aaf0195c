import { totpCode } from './factors.ts'
import { isSignInPage, UserAgent } from './user-agent.ts'

/** A user's own browser, and what it does on the account pages. */
export class AccountVisitor extends UserAgent {
  constructor(
    readonly grantor,
    readonly user,
    headers = {},
  ) {
    super(headers)
  }

  /** Opens a page, giving the password and a code where they are asked for. */
  async visit(path = '/account') {
    let page = await this.open(this.grantor.url + path)
    if (page.url.includes('/signin/') && isSignInPage(page))
      page = await this.signIn(page, this.user)
    if (!page.url.includes('/signin/')) return page
    // A TOTP is good once.
    this.grantor.advance('30s')
    return this.submit(page, { code: totpCode(this.grantor, this.user.totpSecret) })
  }

  /** Sends the page's first form that holds `marker`. */
  press(page, marker, fields = {}) {
    return this.submit(page, fields, {}, marker)
  }

  async isSignedIn() {
    return (await this.request(`${this.grantor.url}/account`)).status === 200
  }
}

/** The words of each row in one of a page's sections. */
export function rowsOf(page, section) {
  const [markup] = new RegExp(`<section aria-labelledby="${section}">.*?</section>`, 's').exec(
    page.text,
  )
  const rows = markup.split('<li class="row">').slice(1)
  return rows.map((row) =>
    row
      .replaceAll(/<[^>]+>/g, ' ')
      .replaceAll(/\s+/g, ' ')
      .trim(),
  )
}

export const outcomeOf = (page) => /role="status">([^<]+)/.exec(page.text)?.[1]

export const problemOf = (page) => /role="alert">([^<]+)/.exec(page.text)?.[1]
