import { followUpsFor } from '../follow-ups.ts'
import { runPath } from '../paths.ts'
import { isInterim, type Run, TOKEN_NAMES, type TokenName } from '../run.ts'
import type { Verdict } from '../verdict.ts'
import { Outcome } from './outcome.tsx'
import type { View } from './page.tsx'
import { StepItem } from './step.tsx'
import { TokenCard } from './token.tsx'

export function welcomeView(): View {
  const content = (
    <section class="welcome">
      <h2>See what your app will get</h2>
      <p class="muted">
        Run a flow as any of your clients. Each request and answer appears here, with its curl line,
        the rule that matched and the decoded tokens. Your app need not be running.
      </p>
      <p class="muted">
        In a terminal, use <code>grantor token</code> and <code>grantor token inspect</code>.
      </p>
    </section>
  )
  return { content }
}

export function inspectionView(verdict: Verdict): View {
  const content = <TokenCard title="Pasted token" verdict={verdict} />
  return { title: `The token is ${verdict.status}`, content }
}

export function runView(run: Run, verdicts: (Verdict & { name: TokenName })[]): View {
  const last = run.steps.at(-1)
  const tokens = verdicts.map(({ token }) => token)
  const content = (
    <>
      <Outcome run={run} />
      <WaitingDevice run={run} />
      <section class="card" aria-label="Requests">
        <h2>Requests</h2>
        <ol class="steps">
          {run.steps.map((step, index) => (
            <StepItem key={index} step={step} isNewest={step === last} tokens={tokens} />
          ))}
        </ol>
      </section>
      {verdicts.map((verdict) => (
        <TokenCard key={verdict.name} title={TOKEN_NAMES[verdict.name]} verdict={verdict}>
          <FollowUps run={run} name={verdict.name} />
        </TokenCard>
      ))}
    </>
  )
  const isRefused = last?.error && !isInterim(last.error)
  return { title: isRefused ? `Refused with ${last.error}` : run.flow.name, content }
}

function WaitingDevice({ run }: { run: Run }) {
  if (!run.device) return null
  // Without the origin, so that the browser stays under the name that has its cookies.
  const { pathname, search } = new URL(run.device.page)
  return (
    <section class="card" aria-label="Device">
      <h2>
        The device shows <code class="user-code">{run.device.userCode}</code>
      </h2>
      <p>
        <a href={pathname + search} target="_blank" rel="noopener">
          Approve it in a new tab
        </a>
        , then poll as the device would.
      </p>
      <FollowUps run={run} name="device_code" />
    </section>
  )
}

function FollowUps({ run, name }: { run: Run; name: TokenName | 'device_code' }) {
  const followUps = followUpsFor(run).filter(({ uses }) => uses === name)
  if (followUps.length === 0) return null
  return (
    <form class="actions" method="post">
      {followUps.map(({ id, label }) => (
        <button key={id} type="submit" formaction={`${runPath(run.id)}/${id}`}>
          {label}
        </button>
      ))}
    </form>
  )
}
