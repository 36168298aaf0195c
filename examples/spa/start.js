import { createGrantor } from 'grantor'
import { listen } from '../shared/listen.js'
import { site } from './site.js'

const spa = await listen(3000)
const identity = await listen(3001)

process.env.SPA_URL = spa.url
const config = new URL('grantor.yaml', import.meta.url)
const grantor = await createGrantor({ url: identity.url, config })
identity.app.use((request, response) => grantor.handler(request, response))

spa.app.use(site(grantor.issuer))

console.log(`
The single-page app is at ${spa.url}
Sign in as ada@example.com, with the password ada-test-password-1
`)
