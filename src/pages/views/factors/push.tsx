import { Name, type View } from '../layout.tsx'
import { StepForm, type StepProps, Submit, stepView } from './step-form.tsx'

export function sendPushView(props: StepProps): View {
  const body = (
    <StepForm {...props} action="send">
      <Submit>Send the request</Submit>
    </StepForm>
  )
  const lead = 'Have the browser that you set up for this at hand.'
  return stepView(props, { title: 'Approve on your other browser', lead, body })
}

export function awaitPushView(props: StepProps, number: string, approvalsUrl: string): View {
  const lead = (
    <>
      Open <Name>{approvalsUrl}</Name> there, and enter this number.
    </>
  )
  const body = (
    <div class="device">
      <p id="number" class="code">
        {number}
      </p>
      <p class="note">This page goes on by itself.</p>
    </div>
  )
  return stepView(props, { title: 'Approve on your other browser', lead, body })
}

export function pushSetupView(props: StepProps, approvalsUrl: string): View {
  const body = (
    <StepForm {...props}>
      <p class="note">
        When you sign in elsewhere, you will open <Name>{approvalsUrl}</Name> here. Clearing this
        browser’s cookies undoes that.
      </p>
      <Submit>Use this browser</Submit>
    </StepForm>
  )
  const lead = 'Choose one that only you use, such as your phone’s.'
  return stepView(props, { title: 'Approve sign-ins on this browser', lead, body })
}
