import { appendQuery } from '../../../http/urls.ts'
import { policyIn, ruleIn } from '../../../management/lookups.ts'
import { movePolicy } from '../../../provisioning/servers/edits/policies.ts'
import { moveRule } from '../../../provisioning/servers/edits/rules.ts'
import type { Policy, Reference } from '../../../registry/policies.ts'
import { page } from '../../page.ts'
import { ButtonLink, Card, Empty } from '../../parts/blocks.tsx'
import { NEW } from '../../paths.ts'
import type { SentForm } from '../../sent-form.ts'
import { InactiveBadge } from '../parts.tsx'
import {
  editServer,
  type Place,
  placeOf,
  type ServerVisit,
  serverPath,
  serverTab,
} from '../place.tsx'
import { MoveButtons, priorityAfterMove } from './order.tsx'
import { describeApps, rulePath, withPresentNames } from './references.ts'
import { RuleSummary } from './rule-summary.tsx'

export const policyList = page({
  path: '/admin/servers/{id}/policies',
  async show(visit) {
    const place = await placeOf(visit)
    const { server, isOwnedByConfig } = place
    const cards = []
    for (const policy of server.policies) {
      const apps = await describeApps(visit.services, policy)
      const rules = await Promise.all(
        policy.rules.map((rule) => withPresentNames(visit.services.queries, rule)),
      )
      cards.push(<PolicyCard key={policy.id} {...{ place, policy, rules, apps }} />)
    }
    const add = !isOwnedByConfig && (
      <ButtonLink tone="primary" href={serverPath(server, 'policies', NEW)}>
        New policy
      </ButtonLink>
    )
    const content =
      cards.length === 0 ? (
        <Card>
          <Empty title="No policy yet, so every request is refused" next={add}>
            A policy names apps. Its rules say who gets which scopes there, and for how long.
          </Empty>
        </Card>
      ) : (
        <>
          <div class="card-head">
            <p class="note">
              A request is tried from the top. The first rule that matches decides alone, and if
              none does, the request is refused.
            </p>
            {add}
          </div>
          {cards}
        </>
      )
    return serverTab(place, content)
  },
  actions: {
    movePolicy: (visit, form) =>
      editServer(visit, async (edit, server) => {
        const policy = policyIn(server, form.text('policy'))
        const priority = priorityAfterMove(form, policy, server.policies)
        await movePolicy(edit, server, policy, priority)
        return afterMove(visit, form, policy, priority)
      }),
    moveRule: (visit, form) =>
      editServer(visit, async (edit, server) => {
        const policy = policyIn(server, form.text('policy'))
        const rule = ruleIn(policy, form.text('rule'))
        const priority = priorityAfterMove(form, rule, policy.rules)
        await moveRule(edit, { server, policy }, rule, priority)
        return afterMove(visit, form, rule, priority)
      }),
  },
})

function afterMove({ params }: ServerVisit, form: SentForm, part: Reference, priority: number) {
  const focus = { moved: part.id, direction: form.text('direction') }
  return {
    goTo: appendQuery(serverPath(params, 'policies'), focus),
    notice: `${part.name} is now number ${priority}.`,
  }
}

interface PolicyProps {
  place: Place
  policy: Policy
  /** With the names that their people and groups have today. */
  rules: Policy['rules']
  apps: string
}

function PolicyCard({ place: { server, isOwnedByConfig }, policy, rules, apps }: PolicyProps) {
  const fields = { policy: policy.id }
  return (
    <section class="card policy">
      <div class="ranked">
        <span class="rank">{server.policies.indexOf(policy) + 1}</span>
        <div>
          <h2>
            <a class="row-title" href={serverPath(server, 'policies', policy.id)}>
              <bdi>{policy.name}</bdi>
            </a>{' '}
            <InactiveBadge status={policy.status} />
          </h2>
          <p class="note">For {apps}</p>
          {policy.description && (
            <p class="note">
              <bdi>{policy.description}</bdi>
            </p>
          )}
        </div>
        {!isOwnedByConfig && (
          <div class="buttons">
            <ButtonLink href={rulePath(server, policy, NEW)} label={`Add rule to ${policy.name}`}>
              Add rule
            </ButtonLink>
            <MoveButtons
              action="movePolicy"
              fields={fields}
              part={policy}
              among={server.policies}
            />
          </div>
        )}
      </div>
      {rules.length === 0 && <p class="notice plain">It has no rule yet, so it allows nothing.</p>}
      {rules.map((rule, index) => (
        <div key={rule.id} class="ranked rule">
          <span class="rank">{index + 1}</span>
          <div>
            <h3>
              <a class="row-title" href={rulePath(server, policy, rule.id)}>
                <bdi>{rule.name}</bdi>
              </a>{' '}
              <InactiveBadge status={rule.status} />
            </h3>
            <RuleSummary rule={rule} />
          </div>
          {!isOwnedByConfig && (
            <MoveButtons
              action="moveRule"
              fields={{ ...fields, rule: rule.id }}
              part={rule}
              among={rules}
            />
          )}
        </div>
      ))}
    </section>
  )
}
