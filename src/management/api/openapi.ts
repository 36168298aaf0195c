import { createRequire } from 'node:module'
import { z } from 'zod'
import { API_SCOPES } from '../../registry/scopes.ts'
import { OPERATIONS } from '../operations.ts'
import { type Operation, scopesOf } from './operation.ts'

const oktaError = z.object({
  errorCode: z.string(),
  errorSummary: z.string(),
  errorLink: z.string(),
  errorId: z.string(),
  errorCauses: z.array(z.object({ errorSummary: z.string() })),
})

/** OpenAPI 3.1, from the schemas that the operations run on. */
export function openApiDocument(url: string) {
  const { version } = createRequire(import.meta.url)('grantor/package.json')
  const paths: Record<string, object> = {}
  for (const operation of OPERATIONS) {
    const { path, method } = operation
    paths[path] = { ...paths[path], [method.toLowerCase()]: describe(operation) }
  }
  const clientCredentials = {
    tokenUrl: `${url}/oauth2/v1/token`,
    scopes: Object.fromEntries(API_SCOPES.map((scope) => [scope, scope])),
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Grantor management API', version },
    servers: [{ url }],
    paths,
    components: {
      responses: { Error: { description: 'A refusal.', content: asJson(oktaError) } },
      securitySchemes: {
        apiToken: {
          type: 'apiKey',
          in: 'header',
          name: 'Authorization',
          description: 'SSWS TOKEN',
        },
        oauth2: { type: 'oauth2', flows: { clientCredentials } },
      },
    },
  }
}

function describe(operation: Operation) {
  const { id, summary, area, status, body, response, isList } = operation
  const link = { description: '`self`, and `next` if more follow.', schema: { type: 'string' } }
  return {
    operationId: id,
    summary,
    tags: [area],
    security: [{ apiToken: [] }, ...scopesOf(operation).map((scope) => ({ oauth2: [scope] }))],
    parameters: parametersOf(operation),
    requestBody: body && { content: asJson(body) },
    responses: {
      [status]: {
        description: 'Success.',
        headers: isList ? { Link: link } : undefined,
        content: response && asJson(response),
      },
      default: { $ref: '#/components/responses/Error' },
    },
  }
}

function parametersOf({ path, query = {} }: Operation) {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => {
    return { name, in: 'path', required: true, schema: { type: 'string' } }
  })
  const { properties = {}, required = [] } = jsonSchemaOf(z.object(query))
  const inQuery = Object.entries(properties).map(([name, schema]) => {
    return { name, in: 'query', required: required.includes(name), schema }
  })
  return [...inPath, ...inQuery]
}

function asJson(schema: z.ZodType) {
  return { 'application/json': { schema: jsonSchemaOf(schema) } }
}

function jsonSchemaOf(schema: z.ZodType) {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  return rest
}
