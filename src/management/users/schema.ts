import { z } from 'zod'
import { validationFailed } from '../../http/okta-api.ts'
import { BASE_ATTRIBUTES } from '../../provisioning/definitions/profile.ts'
import { operation } from '../api/operation.ts'
import { links } from '../api/shapes.ts'

const path = '/api/v1/meta/schemas/user/default'

const property = z.object({ title: z.string(), type: z.string(), required: z.boolean() })

const part = z.object({
  id: z.string(),
  type: z.literal('object'),
  properties: z.record(z.string(), property),
  required: z.array(z.string()),
  additionalProperties: z.boolean().optional(),
})

const schemaObject = z.object({
  id: z.string(),
  $schema: z.string(),
  name: z.string(),
  title: z.string(),
  type: z.literal('object'),
  definitions: z.object({ base: part, custom: part }),
  // Its member `$ref` goes unnamed, since OpenAPI tools would take that name for a reference.
  properties: z.object({ profile: z.object({ allOf: z.array(z.record(z.string(), z.string())) }) }),
  _links: links,
})

function show(url: string): z.input<typeof schemaObject> {
  const type = 'object'
  const base = Object.fromEntries(
    BASE_ATTRIBUTES.map((title) => [title, { title, type: 'string', required: title === 'login' }]),
  )
  return {
    id: `${url}/meta/schemas/user/default`,
    $schema: 'http://json-schema.org/draft-04/schema#',
    name: 'user',
    title: 'User',
    type,
    definitions: {
      base: { id: '#base', type, properties: base, required: ['login'] },
      custom: { id: '#custom', type, properties: {}, required: [], additionalProperties: true },
    },
    properties: {
      profile: { allOf: [{ $ref: '#/definitions/base' }, { $ref: '#/definitions/custom' }] },
    },
    _links: { self: { href: url + path } },
  }
}

export const schemaOperations = [
  operation({
    id: 'getUserSchema',
    method: 'GET',
    path,
    summary: "Show the attributes of a user's profile. Any other is taken without being declared",
    area: 'schemas',
    response: schemaObject,
    handle: async ({ services }) => show(services.url),
  }),

  operation({
    id: 'updateUserProfile',
    method: 'POST',
    path,
    summary: 'Always refused, since Grantor would not enforce a declaration',
    area: 'schemas',
    async handle() {
      throw validationFailed(
        'definitions',
        'Grantor keeps no declarations. Leave this call out: a profile takes any attribute.',
      )
    },
  }),
]
