import { z } from 'zod'
import { parseDefinition } from '../config/definition.ts'
import type { ConfigSetting } from '../config/setting.ts'
import type { LogChoice } from '../logging/choice.ts'
import { addressRangeProblem } from './address-range.ts'
import { publicUrlProblem } from './public-url.ts'

export interface GrantorOptions {
  /** The public URL of the app that Grantor runs in: an origin, https unless it is loopback. */
  url: string
  /** The path of a config file, or its content. */
  config?: ConfigSetting
  /** The folder of a SQLite database. With neither this nor `databaseUrl`, all is in memory. */
  data?: string
  databaseUrl?: string
  /** The master secret. Default: GRANTOR_SECRET, or one that is made in `data`. */
  secret?: string
  /** Addresses and ranges whose X-Forwarded-For is believed. */
  trustedProxies?: string[]
  /** Serves the management API, which takes over all of /api/v1. */
  management?: boolean
  /** A first token for the management API. */
  apiToken?: string
  /** Serves /metrics to the bearer of this token. */
  metricsToken?: string
  log?: LogChoice
}

const textWithout = (problemOf: (text: string) => string | undefined) =>
  z.string().superRefine((text, context) => {
    const problem = problemOf(text)
    if (problem) context.addIssue(problem)
  })

const schema = z
  .strictObject({
    url: textWithout(publicUrlProblem),
    config: z.unknown().optional(),
    data: z.string().min(1).optional(),
    databaseUrl: z.string().min(1).optional(),
    secret: z.string().min(1).optional(),
    trustedProxies: z.array(textWithout(addressRangeProblem)).optional(),
    management: z.boolean().optional(),
    apiToken: z.string().min(32, 'Must have 32 characters or more.').optional(),
    metricsToken: z.string().min(32, 'Must have 32 characters or more.').optional(),
    log: z.unknown().optional(),
  } satisfies Record<keyof GrantorOptions, z.ZodType>)
  .refine(
    ({ data, databaseUrl }) => !(data && databaseUrl),
    'Give only one of data and databaseUrl.',
  )

/** Strict, because a misspelt or empty `databaseUrl` would leave everything in memory. */
export function checkOptions(options: GrantorOptions): void {
  parseDefinition(schema, options, { name: 'createGrantor' })
}
