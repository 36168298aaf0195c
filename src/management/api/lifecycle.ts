import { link } from '../../http/okta-api.ts'
import type { Status } from '../../registry/policies.ts'
import { vocabulary } from './shapes.ts'

// For every object that is either active or inactive.

export const statuses = vocabulary({ active: 'ACTIVE', inactive: 'INACTIVE' })

export const TRANSITIONS = [
  { action: 'activate', verb: 'Activate', status: 'active' },
  { action: 'deactivate', verb: 'Deactivate', status: 'inactive' },
] as const

export function lifecycleLinks(self: string, status: Status) {
  const action = status === 'active' ? 'deactivate' : 'activate'
  return {
    self: link(self, 'GET', 'PUT', 'DELETE'),
    [action]: link(`${self}/lifecycle/${action}`, 'POST'),
  }
}
