import { decodeJwt } from 'jose'
import { beforeEach } from 'vitest'
import { quickExample } from './back-channel.ts'
import { CLEO, WEB_APP } from './example.ts'
import { lastMessage, titleOf, totpCode } from './factors.ts'
import { useGrantor } from './grantor.ts'
import { form, formOn, UserAgent } from './user-agent.ts'

/** Ada and Ben have no second factor. Cleo has an app, a phone and her address. */
export function factorExample(edit = (_config) => {}) {
  return quickExample((config) => {
    config.users.push({ ...CLEO, otpPhone: '+1 415 555 0100', otpEmail: true })
    edit(config)
  })
}

/** A server with an outbox. Each test finds it without the factors and failures of the one before. */
export function useFactorServer(config = factorExample()) {
  const grantor = useGrantor(config, { development: true })
  beforeEach(async () => {
    grantor.advance('25h')
    await grantor.queries.deleteFrom('factors').where('managed_by', '=', 'api').execute()
  })
  return grantor
}

/** Starts an authorization request, and gives the password if it is asked for. */
export async function walk(grantor, user, options = {}) {
  const flow = await grantor.at().authorize({ user, ...options })
  return new Walk(grantor, flow)
}

export function enrolling(amr) {
  return { prompt: 'enroll_authenticator', enroll_amr_values: amr }
}

/** Opens the sign-in page, and gives no password. */
export async function arrive(grantor, browser = new UserAgent()) {
  const page = await browser.open(grantor.at().authorizeUrl(WEB_APP))
  const redeem = ({ code }) =>
    grantor.at().post('token', WEB_APP, {
      grant_type: 'authorization_code',
      redirect_uri: WEB_APP.redirectUris[0],
      code,
    })
  return new Walk(grantor, { ...page, browser, redeem })
}

/** One browser on its way through the steps of a sign-in. `page` is where it is. */
class Walk {
  constructor(
    readonly grantor,
    readonly flow,
  ) {
    this.browser = flow.browser
    this.page = flow
    this.attempt = /name="attempt" value="([^"]+)"/.exec(flow.text)?.[1]
  }

  get title() {
    return titleOf(this.page)
  }

  get problem() {
    return /id="problem"[^>]*>([^<]*)/.exec(this.page.text)?.[1]
  }

  get cause() {
    return this.grantor.logOf(this.page).cause
  }

  /** The methods that the page links to. */
  get otherWays() {
    return [...this.page.text.matchAll(/<li><a href="[^"]*method=(\w+)"/g)].map(([, name]) => name)
  }

  get totpKey() {
    return /id="key">([^<]+)/.exec(this.page.text)[1]
  }

  get recoveryCodes() {
    return [...this.page.text.matchAll(/<li><code>([^<]+)/g)].map(([, code]) => code)
  }

  stepUrl(fields = {}) {
    return `${this.grantor.url}/signin/step?${form({ attempt: this.attempt, ...fields })}`
  }

  /** Opens the present step, by `method` if one is given. */
  async open(method = undefined) {
    this.page = await this.browser.open(this.stepUrl({ method }))
  }

  /** Sends the page's first form, or the first that holds `marker`. */
  async submit(fields = {}, marker = '') {
    this.page = await this.browser.submit(this.page, fields, {}, marker)
  }

  /** Posts what no page has offered. */
  async post(fields, path = '/signin/step') {
    const body = form({ attempt: this.attempt, ...fields })
    this.page = await this.browser.open(this.grantor.url + path, { method: 'POST', body })
    return this.page
  }

  enterTotp(secret = CLEO.totpSecret) {
    return this.submit({ code: totpCode(this.grantor, secret) })
  }

  enterSentCode() {
    return this.submit({ code: lastMessage(this.grantor).code })
  }

  async send(method) {
    await this.open(method)
    await this.submit({}, 'value="send"')
  }

  usePasskey(passkey, changes = {}) {
    const { action } = formOn(this.page, 'name="credential"')
    return this.post({ method: 'passkey', ...passkey.get(this.page, changes) }, action.pathname)
  }

  async hasSession() {
    const url = this.grantor.at().authorizeUrl(WEB_APP, { prompt: 'none' })
    const { error_description } = (await this.browser.open(url)).params
    return !error_description?.includes('not signed in')
  }

  async tokens() {
    const { params } = this.page
    if (!params?.code) throw new Error(`No code: ${this.title ?? params?.error} ${this.problem}`)
    return (await this.flow.redeem({ code: params.code })).body
  }

  async claims() {
    return decodeJwt((await this.tokens()).id_token)
  }
}
