import { z } from 'zod'
import { EVERYONE } from '../../directory/groups.ts'
import { nameKey } from '../../directory/names.ts'
import { name, plainId } from './fields.ts'

export const groupDefinition = z.strictObject({
  name,
  description: z
    .string()
    .max(1024)
    .refine((text) => !/[\0\p{Cs}]/u.test(text), 'Must be valid text, without a NUL.')
    .nullish(),
})

const BUILT_IN = 'Everyone is built in, and cannot be listed.'

/** An entry of the config file's `groups`. */
export const listedGroupDefinition = z.strictObject({
  id: plainId
    .refine((id) => id !== EVERYONE.id, BUILT_IN)
    .optional()
    .describe('Set it to keep an Okta id, or to change the name.'),
  name: name.refine((text) => nameKey(text) !== nameKey(EVERYONE.name), BUILT_IN),
  description: groupDefinition.shape.description.describe(
    'What a new group starts with. The API and the console may change it.',
  ),
})

export type ListedGroup = z.output<typeof listedGroupDefinition>
export type GroupDefinition = z.output<typeof groupDefinition>
