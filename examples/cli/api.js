import { Router, text } from 'express'
import { createVerifier, tokenOf } from 'grantor/resource'

export function notesApi(settings) {
  const notes = []
  const api = Router()

  // It asks the server about each token, so a logout shuts out a copy of the token file at once.
  const verifier = createVerifier({ ...settings, audience: 'api://notes', mode: 'remote' })
  api.use(verifier.express({ scopes: 'notes' }))

  api.get('/', (request, response) => {
    const own = notes.filter((note) => note.owner === tokenOf(request).subject)
    response.json(own.map((note) => note.text))
  })

  api.post('/', text(), (request, response) => {
    if (!request.body?.trim()) return response.status(400).send('A note needs a text.')
    notes.push({ owner: tokenOf(request).subject, text: request.body })
    response.sendStatus(201)
  })
  return api
}
