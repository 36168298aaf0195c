import type { PolicyStep } from '../../policy/decision.ts'
import type { Ruling } from '../ruling.ts'
import type { Run } from '../run.ts'
import { progressOf } from './progress.ts'

/** How the newest request went, and what the policies last said. */
export function Outcome({ run: { flow, choices, steps } }: { run: Run }) {
  const last = steps.at(-1)
  const ruling = steps.findLast((step) => step.ruling)?.ruling
  const { cause, fix } = last?.diagnosis ?? {}
  // The cause would only repeat the list of rules.
  const noRuleMatched = last?.ruling && !last.ruling.match
  return (
    <section class="card" aria-label="Outcome">
      <div>
        <h2>{flow.name}</h2>
        <p class="muted">
          The client <code>{choices.client}</code> at the server <code>{choices.server}</code>
        </p>
      </div>
      {last && (
        <div class={`notice ${progressOf(last).tone}`}>
          <strong>
            {last.title}: {progressOf(last).phrase}
          </strong>
          {cause && <p>{noRuleMatched ? 'No rule matched.' : cause}</p>}
          {fix && <p>Fix: {fix}</p>}
        </div>
      )}
      {ruling && <Rules {...ruling} />}
    </section>
  )
}

function Rules({ match, steps }: Ruling) {
  const misses = steps.flatMap(missesOf)
  return (
    <ul class="rules" aria-label="Access policies">
      {misses.map((miss) => (
        <li key={miss} class="missed">
          {miss}
        </li>
      ))}
      {match && (
        <li class="matched">
          Rule <strong>{match.rule}</strong> of policy <strong>{match.policy}</strong> matched.
        </li>
      )}
    </ul>
  )
}

function missesOf({ name, failed, rules }: PolicyStep): string[] {
  if (failed.length > 0) return [`Policy “${name}” does not apply: ${failed.join('; ')}.`]
  if (rules.length === 0) return [`Policy “${name}” has no rule.`]
  return rules
    .filter((rule) => rule.failed.length > 0)
    .map((rule) => `Rule “${rule.name}” of policy “${name}” missed: ${rule.failed.join('; ')}.`)
}
