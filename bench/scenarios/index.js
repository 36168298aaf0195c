import { keycloak } from './keycloak.js'
import { largeSet } from './large-set.js'
import { passwords } from './passwords.js'
import { postgres } from './postgres.js'
import { soak } from './soak.js'
import { start } from './start.js'
import {
  clientCredentialsEs256,
  clientCredentialsRs256,
  codeFlow,
  introspection,
  refresh,
} from './throughput.js'
import { verifier } from './verifier.js'

/**
 * A scenario's `run(stage)` gives comparisons. Each has a `title`, each entrant's `rounds`, and `targets`:
 * ratios of one entrant's measure to another's, which are judged if they have `atLeast` or `atMost`.
 */
export const SCENARIOS = {
  'client-credentials-rs256': clientCredentialsRs256,
  'client-credentials-es256': clientCredentialsEs256,
  introspection,
  refresh,
  'code-flow': codeFlow,
  passwords,
  start,
  verifier,
  soak,
  'large-set': largeSet,
  postgres,
  keycloak,
}
