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
      const { title, trail, consequences, button } = await definition.ask(visit)
      const content = (
        <Card title="What will happen" isNarrow>
          <ul class="consequences">
            {consequences.filter(Boolean).map((consequence, index) => (
              <li key={index}>{consequence}</li>
            ))}
          </ul>
          <Form action="confirm">
            <div class="buttons">
              <Button tone="danger">{button}</Button>
              <ButtonLink href={(trail.at(-1) ?? trail[0]).href}>Cancel</ButtonLink>
            </div>
          </Form>
        </Card>
      )
      return { title, trail, content }
    },
  })
}
