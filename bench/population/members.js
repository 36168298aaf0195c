import { hash } from 'node:crypto'
import { client } from '../cast.js'

// Every name and secret follows from a number, so the load can pick any member without a list of all.

/** Hashed, so that neighbours by number are no neighbours in an index. */
const scattered = (kind, number) => hash('sha256', `${kind} ${number}`, 'base64url')
const id = (prefix, length, number) => prefix + hash('sha256', prefix + number).slice(0, length)

/** For a million users: 10,000 clients, 300 servers and 100,000 sessions. */
export function sizesFor(users) {
  const share = (ofAMillion) => Math.ceil((users * ofAMillion) / 1_000_000)
  return { users, clients: share(10_000), servers: share(300), sessions: share(100_000) }
}

export const serverIdOf = (number) => `server-${number}`
export const clientIdOf = (number) => `client-${number}`
export const clientOf = (number) => client(clientIdOf(number), scattered('secret', number))
export const userIdOf = (number) => id('00u', 17, number)
export const sessionIdOf = (number) => id('102', 22, number)
export const sessionTokenOf = (number) => scattered('session', number)

/** Each user has one grant, with one refresh token. */
export const grantIdOf = (number) => id('oar', 17, number)
export const refreshTokenOf = (number) => scattered('refresh', number)

export function partiesOfGrant(number, sizes) {
  return { clientNumber: number % sizes.clients, serverNumber: number % sizes.servers }
}
