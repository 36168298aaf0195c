import { z } from 'zod'
import { configSchema } from './schema.ts'

export function configJsonSchema(): z.core.JSONSchema.BaseSchema {
  const schema = z.toJSONSchema(configSchema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override: ({ jsonSchema }) => allowVariables(jsonSchema),
  })
  return { ...schema, title: 'grantor.yaml' }
}

// Any string may be a ${VARIABLE}, which an editor would otherwise mark as outside a list or pattern.
function allowVariables(node: z.core.JSONSchema.BaseSchema): void {
  if (node.type !== 'string' || !(node.enum || node.pattern)) return
  node.anyOf = [node.enum ? { enum: node.enum } : { pattern: node.pattern }, { pattern: '\\$\\{' }]
  delete node.enum
  delete node.pattern
}
