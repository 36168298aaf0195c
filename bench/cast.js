// Who and what every server is set up with. The secrets are those of tests.

export const AUDIENCE = 'api://default'
export const API_SCOPE = 'weather:read'
export const SIGN_IN_SCOPE = `openid ${API_SCOPE}`
export const OFFLINE_SCOPE = `${SIGN_IN_SCOPE} offline_access`
export const REDIRECT_URI = 'http://localhost:8080/callback'
export const TOKEN_SECONDS = 3600

export function client(id, secret) {
  return { id, secret, authorization: `Basic ${btoa(`${id}:${secret}`)}` }
}

export const SERVICE = client('weather-service', 'weather-service-test-secret-0123456789')

/** A confidential web app that needs no consent, and whose refresh tokens rotate. */
export const APP = client('bench-app', 'bench-app-test-secret-0123456789abcdef')

export const USER = { login: 'ada@example.com', password: 'ada-test-password-1' }
