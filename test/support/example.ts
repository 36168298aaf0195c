import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { parse } from 'yaml'

export const EXAMPLE_FILE = fileURLToPath(new URL('../fixtures/grantor.yaml', import.meta.url))

/** A fresh copy of the example config, after `edit` has had its way with it. */
export function example(edit = (_config) => {}) {
  const config = parse(readFileSync(EXAMPLE_FILE, 'utf8'))
  edit(config)
  return config
}

export const byId = (items, id) => items.find((item) => item.id === id)

const { users, clients } = example()

export const [ADA, BEN, CLEO] = users
export const SERVICE = byId(clients, 'weather-service')
export const WEB_APP = byId(clients, 'web-app')
export const LEGACY = byId(clients, 'legacy')
export const SPA = byId(clients, 'spa')
