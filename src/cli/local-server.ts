import { DEFAULT_PORT } from './options.ts'

/** Where `dev` or `serve` would listen, given the same variables and `.env`. */
export function localOrigin(): string {
  // 0 takes any free port, and Kubernetes sets this variable to a URL for a service named grantor.
  const port = Number(process.env.GRANTOR_PORT)
  const isPort = Number.isInteger(port) && port > 0 && port <= 65_535
  return new URL(`http://localhost:${isPort ? port : DEFAULT_PORT}`).origin
}

export function localIssuer(): string {
  return `${localOrigin()}/oauth2/default`
}
