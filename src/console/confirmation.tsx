import type { ComponentChildren } from 'preact'
import { type Link, type Outcome, type Page, page, type Visit } from './page.ts'
import { ButtonLink, Card } from './parts/blocks.tsx'
import { Button, Form } from './parts/form.tsx'

interface Question {
  title: string
  /** The pages above. Cancel leads to the last. */
  trail: [Link, ...Link[]]
  /** What will break, in this case and with its numbers. */
  consequences: ComponentChildren[]
  button: string
  /** What must change first. While there is any, it is shown in the place of the question. */
  obstacles?: ComponentChildren[]
}

/** The page that stands before every destructive action. */
export function confirmation<const Path extends string>(definition: {
  path: Path
  ask(visit: Visit<Path>): Promise<Question>
  carryOut(visit: Visit<Path>): Promise<Outcome>
}): Page {
  return page({
    path: definition.path,
    actions: { confirm: definition.carryOut },
    async show(visit) {
      const question = await definition.ask(visit)
      return { title: question.title, trail: question.trail, content: <Asked {...question} /> }
    },
  })
}

function Asked({ trail, consequences, button, obstacles = [] }: Question) {
  const back = (trail.at(-1) ?? trail[0]).href
  if (obstacles.some(Boolean)) return <Obstacles obstacles={obstacles} back={back} />
  return (
    <Card title="What will happen" isNarrow>
      <Points points={consequences} />
      <Form action="confirm">
        <div class="buttons">
          <Button tone="danger">{button}</Button>
          <ButtonLink href={back}>Cancel</ButtonLink>
        </div>
      </Form>
    </Card>
  )
}

export function Obstacles({ obstacles, back }: { obstacles: ComponentChildren[]; back: string }) {
  return (
    <Card title="This cannot be done now" isNarrow>
      <Points points={obstacles} />
      <div class="buttons">
        <ButtonLink href={back}>Go back</ButtonLink>
      </div>
    </Card>
  )
}

export function Points({ points }: { points: ComponentChildren[] }) {
  return (
    <ul class="consequences">
      {points.filter(Boolean).map((point, index) => (
        <li key={index}>{point}</li>
      ))}
    </ul>
  )
}
