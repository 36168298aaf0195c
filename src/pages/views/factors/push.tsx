import { Name, Submit, type View } from '../layout.tsx'
import { StepForm, type StepProps, stepUrl, stepView } from './step-form.tsx'

// Loading the page again and again would take the focus from whoever is reading it.
const POLL_SCRIPT = `
const { step } = document.getElementById('number').dataset
async function poll() {
  const response = await fetch(step + '&poll=1').catch(() => undefined)
  if (response && response.status !== 204) location.replace(step)
  else setTimeout(poll, 2000)
}
setTimeout(poll, 500)
`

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
      Open{' '}
      <a href={approvalsUrl} target="_blank" rel="noreferrer">
        <Name>{withoutScheme(approvalsUrl)}</Name>
      </a>{' '}
      there, and enter this number.
    </>
  )
  const step = stepUrl(props.attempt, 'push')
  const body = (
    <>
      <p id="number" class="panel number" data-step={step}>
        {number}
      </p>
      <noscript>
        <a class="button primary" href={step}>
          I have approved it
        </a>
      </noscript>
      <StepForm {...props} action="send">
        <button class="link" type="submit">
          Send a new request
        </button>
      </StepForm>
    </>
  )
  const title = 'Approve on your other browser'
  return { ...stepView(props, { title, lead, body, script: POLL_SCRIPT }), fetches: true }
}

export function pushSetupView(props: StepProps, approvalsUrl: string): View {
  const body = (
    <StepForm {...props}>
      <p class="note">
        When you sign in elsewhere, you will open <Name>{withoutScheme(approvalsUrl)}</Name> here.
        Clearing this browser’s cookies undoes that.
      </p>
      <Submit>Use this browser</Submit>
    </StepForm>
  )
  const lead = 'Choose one that only you use, such as your phone’s.'
  return stepView(props, { title: 'Approve on this browser', lead, body })
}

function withoutScheme(url: string): string {
  return url.replace(/^https?:\/\//, '')
}
