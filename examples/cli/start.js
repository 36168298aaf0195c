import { createGrantor } from 'grantor'
import { listen } from '../shared/listen.js'
import { notesApi } from './api.js'

const { app, url } = await listen(3000)

const grantor = await createGrantor({ url, config: new URL('grantor.yaml', import.meta.url) })
app.use(grantor.handler)

const credentials = await grantor.createClient({ type: 'service', name: 'Notes API' })
app.use('/notes', notesApi({ issuer: grantor.issuer, ...credentials }))

console.log(`
The notes service is at ${url}. In another terminal:

  export NOTES_URL=${url}
  node examples/cli/notes.js login

Sign in as ada@example.com. Password: ada-test-password-1
`)
