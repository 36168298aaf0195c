import { Router } from 'express'
import { createVerifier, tokenOf } from 'grantor/resource'

const ALBUMS = new Map([
  ['ada@example.com', [photo('Dawn', 20), photo('The ridge', 200), photo('Last light', 285)]],
  ['ben@example.com', [photo('Spring', 130)]],
])

export function photoApi(settings) {
  // `remote` asks the server about each token, so a revoked one stops working at once.
  const verifier = createVerifier({ ...settings, audience: 'api://shoebox', mode: 'remote' })
  const mayRead = verifier.express({ scopes: 'photos:read', userOnly: true })

  return Router().get('/photos', mayRead, (request, response) => {
    response.json(ALBUMS.get(tokenOf(request).subject) ?? [])
  })
}

function photo(title, hue) {
  const drawing = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30">
    <path fill="hsl(${hue} 80% 82%)" d="M0 0h40v30H0z"/>
    <circle fill="ivory" cx="${8 + hue / 12}" cy="9" r="4"/>
    <path fill="hsl(${hue} 40% 55%)" d="M0 22l12-11 10 10 7-6 11 8v7H0z"/>
    <path fill="hsl(${hue} 40% 30%)" d="M0 27q12-8 22-2t18-1v6H0z"/>
  </svg>`
  return { title, src: `data:image/svg+xml;base64,${btoa(drawing)}` }
}
