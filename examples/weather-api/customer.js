import { createServiceClient } from 'grantor/client'

const [url = 'http://localhost:3000'] = process.argv.slice(2)

const signUp = await fetch(`${url}/credentials`, { method: 'POST' })
const credentials = await signUp.json()

// It gets a token when it first needs one, and another before that one expires.
const weather = createServiceClient({
  endpoints: { token: `${url}/token` },
  clientId: credentials.client_id,
  clientSecret: credentials.client_secret,
})

const response = await weather.fetch(`${url}/protected`)
console.log(await response.json())
