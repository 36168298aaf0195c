import { createGrantor } from 'grantor'
import { createVerifier, tokenOf } from 'grantor/resource'
import { listen } from '../shared/listen.js'

const { app, url } = await listen(3000)

// In memory. Add `data: './grantor-data'`, and clients and keys outlive a restart.
const grantor = await createGrantor({ url, config: new URL('grantor.yaml', import.meta.url) })
const verifier = createVerifier({ issuer: grantor.issuer, audience: 'api://weather' })

app.use(grantor.handler)

// Open to anyone here. A real API would put its own sign-up in front of this.
app.post('/credentials', async (_request, response) => {
  const { clientId, clientSecret } = await grantor.createClient({ type: 'service' })
  response.status(201).set('Cache-Control', 'no-store')
  response.json({ client_id: clientId, client_secret: clientSecret })
})

// A short name for the standard token endpoint.
app.post('/token', (request, response) => {
  request.url = '/oauth2/default/v1/token'
  grantor.handler(request, response)
})

app.get('/protected', verifier.express({ scopes: 'weather:read' }), (request, response) => {
  response.json({ forecast: 'Sunny', celsius: 21, for: tokenOf(request).clientId })
})

console.log(`
The weather API is at ${url}. In another terminal:

  curl -X POST ${url}/credentials
  curl -u CLIENT_ID:CLIENT_SECRET -d grant_type=client_credentials ${url}/token
  curl -H "Authorization: Bearer ACCESS_TOKEN" ${url}/protected

Or all three at once: node examples/weather-api/customer.js ${url}
`)
