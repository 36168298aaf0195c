import { masked, verifiedEmailOf } from '../../directory/addresses.ts'
import type { FactorMethod } from '../../directory/factor-methods.ts'
import { isDeviceBound } from '../../signin/authenticators/passkey.ts'
import { APPROVALS_PATH } from '../../signin/authenticators/push.ts'
import { totpSetup } from '../../signin/authenticators/totp.ts'
import type { SignInState } from '../../signin/sign-in-state.ts'
import type { Step } from '../../signin/steps.ts'
import type { PageServices } from '../services.ts'
import {
  enterCodeView,
  enterPhoneView,
  sendCodeView,
  totpSetupView,
} from '../views/factors/codes.tsx'
import { passkeySetupView, usePasskeyView } from '../views/factors/passkey.tsx'
import { awaitPushView, pushSetupView, sendPushView } from '../views/factors/push.tsx'
import { chooseFactorView, type StepProps } from '../views/factors/step-form.tsx'
import type { View } from '../views/layout.tsx'
import { creationOptions, requestOptions } from './passkey-options.ts'

interface Situation {
  state: SignInState
  step: Extract<Step, { methods: FactorMethod[] }>
  method?: FactorMethod
  problem?: string
  mayCancel: boolean
}

type ViewMaker = (
  props: StepProps,
  situation: Situation,
  services: PageServices,
) => View | Promise<View>

const sentCode: ViewMaker = (props, { state: { challenge, user, standing } }, { clock }) => {
  if (challenge?.method === props.method && challenge.expiresAt > clock.now()) {
    return enterCodeView(props, masked(challenge.recipient ?? ''))
  }
  const phone = standing.factors.find(({ type }) => type === 'phone')?.secret
  const recipient = props.method === 'email' ? verifiedEmailOf(user) : phone
  return recipient ? sendCodeView(props, masked(recipient)) : enterPhoneView(props)
}

const VIEWS: Record<FactorMethod, ViewMaker> = {
  email: sentCode,
  sms: sentCode,
  voice: sentCode,
  recovery: (props) => enterCodeView(props),

  async totp(props, { state }, services) {
    if (!props.isEnrolling) return enterCodeView(props)
    const { secret, uri } = await totpSetup({
      ...state,
      organizationName: await organizationName(services),
    })
    const { encode } = await import('uqr')
    return totpSetupView(props, { secret, uri, modules: encode(uri, { ecc: 'M', border: 3 }).data })
  },

  push(props, { state: { challenge } }, { url }) {
    const approvalsUrl = url + APPROVALS_PATH
    if (props.isEnrolling) return pushSetupView(props, approvalsUrl)
    return challenge?.method === 'push'
      ? awaitPushView(props, challenge.code, approvalsUrl)
      : sendPushView(props)
  },

  async passkey(props, { state, step }, services) {
    const ceremony = { token: state.token, now: services.clock.now() }
    const own = state.standing.factors.filter(({ type }) => type === 'passkey')
    if (step.next === 'factor') {
      const allowed = step.deviceBoundOnly ? own.filter(isDeviceBound) : own
      return usePasskeyView(props, requestOptions(ceremony, services, allowed))
    }
    const owner = { user: state.user, own, organizationName: await organizationName(services) }
    return passkeySetupView(props, creationOptions(ceremony, services, owner))
  },
}

export async function factorView(situation: Situation, services: PageServices): Promise<View> {
  const { state, step, problem, mayCancel } = situation
  const { methods } = step
  const isEnrolling = step.next === 'enroll'
  const common = {
    attempt: state.token,
    login: state.user.login,
    methods,
    isEnrolling,
    problem,
    mayCancel,
  }
  const chosen = methods.find((method) => method === situation.method)
  const method = chosen ?? (isEnrolling && methods.length > 1 ? undefined : methods[0])
  if (!method) return chooseFactorView(common)
  const mayKeep = isEnrolling && state.standing.usable.includes(method)
  return VIEWS[method]({ ...common, method, mayKeep }, situation, services)
}

async function organizationName({ installation }: PageServices): Promise<string> {
  return (await installation.settings()).organization.name
}
