import { z } from 'zod'
import { DEFAULT_SETTINGS } from '../../registry/installation.ts'

const { rateLimits, storeLimits } = DEFAULT_SETTINGS

const limit = (usual: number, description: string) =>
  z.int().min(1).default(usual).describe(description)

export const rateLimitsDefinition = z
  .strictObject({
    client: limit(rateLimits.client, 'Of one client that has authenticated.'),
    user: limit(rateLimits.user, 'Of one user in one app.'),
    address: limit(rateLimits.address, 'Of pages, public clients and failures, from one address.'),
    management: limit(rateLimits.management, 'Of one caller of the management API.'),
  })
  .describe('Requests a minute, on each node. They are off under `grantor dev`.')

export const storeLimitsDefinition = z
  .strictObject({
    client: limit(storeLimits.client, 'For one client that has authenticated.'),
    user: limit(storeLimits.user, 'For one user.'),
    address: limit(storeLimits.address, 'For those at one address who have proved nothing.'),
    allAddresses: limit(storeLimits.allAddresses, 'For all who have proved nothing.'),
  })
  .describe('How many short-lived records of each kind are kept, over all nodes.')
