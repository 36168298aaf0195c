import { useConsole } from './console.ts'
import { example, LEGACY } from './example.ts'
import { wordsOn } from './html.ts'
import { form, formOn } from './user-agent.ts'

const PASSWORD = 'a-long-phrase-of-the-tests'

/** The names in a page's tables. */
export function rowsOf(page) {
  return [...page.text.matchAll(/class="row-title"[^>]*><bdi>(.*?)<\/bdi>/g)].map(
    ([, name]) => name,
  )
}

export function nextPageOf(page) {
  return /href="([^"]*)">Next page/.exec(page.text)?.[1].replaceAll('&amp;', '&')
}

export function markedFieldOf(page) {
  return /<[^>]* name="([^"]*)"[^>]* aria-invalid="true"/.exec(page.text)?.[1]
}

/** A console over the example config, with short ways to people and groups. */
export function useDirectoryConsole(edit = (_config) => {}, options = {}) {
  const config = example((config) => {
    config.users = config.users.slice(0, 2)
    edit(config)
  })
  const { grantor, api, admin } = useConsole(config, options)
  let count = 0

  async function addPerson({ profile = {}, query = '', ...rest } = {}) {
    count += 1
    const login = profile.login ?? `person${count}@example.com`
    const credentials = { password: { value: PASSWORD } }
    const body = { profile: { login, ...profile }, credentials, ...rest }
    const { id } = await api.ok('POST', `/users${query}`, body)
    return { id, login, password: PASSWORD, path: `/admin/people/${id}` }
  }

  async function addGroup(name) {
    const { id } = await api.ok('POST', '/groups', { profile: { name } })
    return { id, name, path: `/admin/groups/${id}` }
  }

  /** Posts an action whether or not the page offers it, as one that has gone stale would. */
  async function post(path, _action, fields = {}, browser = admin.browser) {
    const { _token } = formOn(
      await browser.open(`${grantor.url}/admin/groups/~new`),
      '_action',
    ).fields
    const body = form({ _token, _action, ...fields })
    return browser.open(grantor.url + path, { method: 'POST', body })
  }

  return {
    grantor,
    api,
    admin,
    addPerson,
    addGroup,
    post,
    read: async (path) => wordsOn(await admin.open(path)),
    stored: ({ id, login }) => api.ok('GET', `/users/${id ?? encodeURIComponent(login)}`),
    grant: ({ login: username, password }) =>
      grantor
        .at()
        .post('token', LEGACY, { grant_type: 'password', username, password, scope: 'openid' }),
  }
}
