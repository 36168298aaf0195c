import { z } from 'zod'
import type { SystemLogEvent } from '../../audit/event-row.ts'
import { Card, Facts } from '../parts/blocks.tsx'
import { RowTitle, Table } from '../parts/table.tsx'

const step = z.object({ name: z.string(), failed: z.array(z.string()) })
const decision = z.array(step.extend({ rules: z.array(step) })).catch([])

/** The facts of a failed event that this card shows. */
export const DIAGNOSIS_KEYS = ['cause', 'fix', 'decision']

export function Failure({ event }: { event: SystemLogEvent }) {
  const facts = event.debugContext.debugData
  const policies = decision.parse(facts.decision)
  // The recorded cause holds the same steps as the table, on one line.
  const cause = policies.length > 0 ? 'No rule of the authorization server matched.' : facts.cause
  return (
    <div class="failure">
      <Card title="Why it failed">
        <Facts
          facts={[
            ['Cause', <Prose text={String(cause ?? event.displayMessage)} />],
            ['Fix', facts.fix && <Prose text={String(facts.fix)} />],
            ['Error code', <code>{event.outcome.reason}</code>],
          ]}
        />
        <Decision policies={policies} />
      </Card>
    </div>
  )
}

/** A diagnosis is written for a terminal too, with its commands and keys in backticks. */
function Prose({ text }: { text: string }) {
  const parts = text.split(/`([^`]+)`/)
  return (
    <bdi>{parts.map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</bdi>
  )
}

function Decision({ policies }: { policies: z.output<typeof decision> }) {
  const rows = policies.flatMap(({ name: policy, failed, rules }) => {
    if (rules.length > 0) {
      return rules.map((rule) => ({ policy, rule: rule.name, failed: rule.failed }))
    }
    return { policy, rule: '', failed: failed.length > 0 ? failed : ['it has no rule'] }
  })
  return (
    <Table
      label="Policies and rules that were tried"
      rows={rows}
      empty={null}
      columns={[
        { heading: 'Policy', cell: ({ policy }) => <RowTitle name={policy} /> },
        { heading: 'Rule', cell: ({ rule }) => rule && <bdi>{rule}</bdi> },
        { heading: 'Why not', cell: ({ failed }) => <bdi>{failed.join('; ')}</bdi> },
      ]}
    />
  )
}
