import type { ComponentChildren } from 'preact'
import { ButtonLink } from '../parts/blocks.tsx'
import { Button, Form } from '../parts/form.tsx'

type TaskProps = { button: string; children: ComponentChildren } & (
  | { href: string; isHarmless?: boolean }
  | { action: string }
)

/** Something that can be done, in a sentence, beside the button that does it or asks first. */
export function Task(props: TaskProps) {
  return (
    <div class="task">
      <p>{props.children}</p>
      {'href' in props ? (
        <ButtonLink href={props.href} tone={props.isHarmless ? undefined : 'caution'}>
          {props.button}
        </ButtonLink>
      ) : (
        <Form action={props.action}>
          <Button>{props.button}</Button>
        </Form>
      )}
    </div>
  )
}
