import { createGrantor } from 'grantor'
import { listen } from '../shared/listen.js'
import { noticeApi } from './api.js'
import { portal } from './portal.js'

// Three servers, which know each other only by URL and could run on three machines.
const web = await listen(3000)
const api = await listen(3001)
const identity = await listen(3002)

const config = new URL('grantor.yaml', import.meta.url)
const grantor = await createGrantor({ url: identity.url, config })
const issuer = `${grantor.url}/oauth2/office`
identity.app.use((request, response) => grantor.handler(request, response))

const apiCredentials = await grantor.createClient({ type: 'service', name: 'Notice API' })
api.app.use(noticeApi({ issuer, ...apiCredentials }))

const webCredentials = await grantor.createClient({
  type: 'web',
  name: 'Admin portal',
  redirectUris: [`${web.url}/callback`],
  postLogoutRedirectUris: [`${web.url}/`],
})
web.app.use(portal(api.url, { issuer, baseUrl: web.url, ...webCredentials }))

console.log(`
The admin portal is at ${web.url}
  ada@example.com is an admin. Password: ada-test-password-1
  ben@example.com is not.      Password: ben-test-password-1
`)
