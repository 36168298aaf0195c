import { z } from 'zod'
import { name } from './fields.ts'

export const groupDefinition = z.strictObject({
  name,
  description: z
    .string()
    .max(1024)
    .refine((text) => !/[\0\p{Cs}]/u.test(text), 'Must be valid text, without a NUL.')
    .nullish(),
})

export type GroupDefinition = z.output<typeof groupDefinition>
