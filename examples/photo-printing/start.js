import { createGrantor } from 'grantor'
import { listen } from '../shared/listen.js'
import { photoApi } from './photo-api.js'
import { printShop } from './print-shop.js'

const shop = await listen(3000)
const shoebox = await listen(3001)

// Shoebox keeps people's photos, and has an authorization server of its own.
const config = new URL('grantor.yaml', import.meta.url)
const grantor = await createGrantor({ url: shoebox.url, config })
const { issuer } = grantor
const apiCredentials = await grantor.createClient({ type: 'service', name: 'Photo API' })
shoebox.app.use(grantor.handler, photoApi({ issuer, ...apiCredentials }))

// The print shop is another company. It registers at Shoebox, and never sees a password.
const shopCredentials = await grantor.createClient({
  type: 'web',
  name: 'Inkwell Prints',
  consent: 'required',
  redirectUris: [`${shop.url}/callback`],
  refreshToken: { rotate: true },
})
shop.app.use(printShop(`${shoebox.url}/photos`, { issuer, baseUrl: shop.url, ...shopCredentials }))

console.log(`
The print shop is at ${shop.url}
Sign in to Shoebox as ada@example.com, with the password ada-test-password-1
`)
