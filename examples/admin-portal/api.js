import { json, Router } from 'express'
import { createVerifier, tokenOf } from 'grantor/resource'

export function noticeApi(settings) {
  const notices = [{ text: 'The lift is back in service.', by: 'ada@example.com' }]
  const api = Router()

  // A real API picks one mode. This one has the same routes under two, so that you can compare.
  for (const mode of ['hybrid', 'live']) {
    const verifier = createVerifier({ ...settings, audience: 'api://notices', mode })
    api.use(`/${mode}`, verifier.express({ groups: 'Admin' }))

    api.get(`/${mode}/notices`, (_request, response) => response.json(notices))

    api.post(`/${mode}/notices`, json(), (request, response) => {
      const text = request.body?.text
      if (typeof text !== 'string' || !text.trim()) {
        return response.status(400).json({ error_description: 'A notice needs a text.' })
      }
      notices.push({ text, by: tokenOf(request).subject })
      response.status(201).json(notices.at(-1))
    })
  }
  return api
}
