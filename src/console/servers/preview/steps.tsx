import type { ComponentChildren } from 'preact'
import type { PolicyStep } from '../../../policy/decision.ts'
import type { Policy } from '../../../registry/policies.ts'
import type { AuthorizationServer } from '../../../registry/servers.ts'
import { Badge, Card } from '../../parts/blocks.tsx'
import { serverPath } from '../place.tsx'
import { rulePath } from '../policies/references.ts'

/** The steps are the server's policies and rules in their order, as far as they were tried. */
export function Steps({ server, steps }: { server: AuthorizationServer; steps: PolicyStep[] }) {
  return (
    <Card title="Rule by rule">
      <ol class="steps">
        {server.policies.map((policy, index) => (
          <PolicySteps key={policy.id} server={server} policy={policy} step={steps[index]} />
        ))}
      </ol>
    </Card>
  )
}

function PolicySteps(props: { server: AuthorizationServer; policy: Policy; step?: PolicyStep }) {
  const { server, policy, step } = props
  const link = (href: string) => (server.isOrg ? undefined : href)
  const failed = step?.failed.length === 0 && !policy.rules[0] ? ['it has no rule'] : step?.failed
  return (
    <li>
      <Step
        name={policy.name}
        href={link(serverPath(server, 'policies', policy.id))}
        failed={failed}
        passed={<Badge>Applies</Badge>}
      />
      {failed?.length === 0 && (
        <ol class="steps">
          {policy.rules.map((rule, index) => (
            <li key={rule.id}>
              <Step
                name={rule.name}
                href={link(rulePath(server, policy, rule.id))}
                failed={step?.rules[index]?.failed}
                passed={<Badge tone="good">Matches</Badge>}
              />
            </li>
          ))}
        </ol>
      )}
    </li>
  )
}

interface StepProps {
  name: string
  href?: string
  /** Left out when an earlier rule had decided. */
  failed?: string[]
  passed: ComponentChildren
}

function Step({ name, href, failed, passed }: StepProps) {
  const tried = failed?.length ? <Badge tone="bad">No match</Badge> : passed
  return (
    <>
      <div class="step">
        <a class="row-title" href={href}>
          <bdi>{name}</bdi>
        </a>
        {failed ? tried : <Badge>Not reached</Badge>}
      </div>
      {failed?.map((reason) => (
        <p key={reason} class="note">
          Because {reason}.
        </p>
      ))}
    </>
  )
}
