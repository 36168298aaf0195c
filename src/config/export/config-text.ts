import { stringify } from 'yaml'
import type { z } from 'zod'
import { isJsonObject } from '../../store/json.ts'
import type { KeyPath } from '../problems.ts'
import { type ConfigInput, configSchema } from '../schema.ts'
import { withoutDefaults } from './defaults.ts'
import { EnvFile, isSecretAt } from './secrets.ts'

/** A configuration as a `grantor.yaml` without defaults and secrets, and the `.env` that it needs. */
export function configText(config: ConfigInput): { yaml: string; env: EnvFile } {
  const env = new EnvFile()

  const visit = (value: unknown, path: KeyPath, words: string[]): unknown => {
    if (typeof value === 'string') {
      const variable = isSecretAt(path) && env.add(words, value)
      return variable ? `\${${variable}}` : value.replaceAll('${', () => '$${')
    }
    if (Array.isArray(value)) {
      return value.map((item, index) => visit(item, [...path, index], [...words, titleOf(item)]))
    }
    if (!isJsonObject(value)) return value
    const entries = Object.entries(value)
    return Object.fromEntries(
      entries.map(([key, item]) => [key, visit(item, [...path, key], [...words, key])]),
    )
  }

  const sections = Object.entries(leanSections(config)).map(([key, value]) =>
    stringify(
      { [key]: visit(value, [key], [key]) },
      { lineWidth: 0, aliasDuplicateObjects: false },
    ),
  )
  return { yaml: sections.join('\n'), env }
}

function titleOf(item: unknown): string {
  return isJsonObject(item) ? String(item.login ?? item.name ?? item.id).toUpperCase() : ''
}

function idFirst(item: object): object {
  return { id: undefined, ...item }
}

/** Items go one by one, since a whole list would be checked again for each key that is tried. */
function leanSections(config: ConfigInput): Record<string, unknown> {
  const sections: Record<string, unknown> = {}
  for (const [key, value] of Object.entries(config)) {
    const schema: z.ZodType = configSchema.shape[key as keyof ConfigInput]
    const lean = Array.isArray(value)
      ? value.flatMap((item) => withoutDefaults(schema, [idFirst(item)]))
      : value && withoutDefaults(schema, value)
    if (lean && JSON.stringify(lean).length > '{}'.length) sections[key] = lean
  }
  return sections
}
