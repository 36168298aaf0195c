import { sendOktaError } from '../http/okta-api.ts'
import type { Route } from '../http/routes.ts'
import type { ManagementServices } from './services.ts'

/** Public. With the pipeline `v1`, Okta's Terraform provider asks for no authentication policies. */
export function organizationRoute({ url, installation }: ManagementServices): Route {
  const id = installation.organizationId
  return {
    paths: ['/.well-known/okta-organization'],
    methods: ['GET'],
    handle: (_request, reply) =>
      reply.send({ id, pipeline: 'v1', settings: {}, _links: { organization: { href: url } } }),
    refuse: sendOktaError,
  }
}
