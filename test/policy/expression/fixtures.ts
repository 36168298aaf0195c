import { compileExpression, ExpressionError } from '../../../src/policy/expression/index.ts'

/** Ann Lee, in Everyone and IT-Ops. `profile` adds attributes. */
export function annContext(profile = {}) {
  return {
    user: {
      id: '00uAnn',
      status: 'ACTIVE',
      profile: {
        login: 'ann@ex.com',
        email: 'ann@ex.com',
        firstName: 'Ann',
        lastName: 'Lee',
        level: 3,
        contractor: false,
        roles: ['reader', 'writer'],
        office: { city: 'Oslo' },
        ...profile,
      },
      groups: [
        { id: '00gAll', name: 'Everyone', type: 'BUILT_IN' },
        { id: '00gOps', name: 'IT-Ops', type: 'OKTA_GROUP' },
      ],
    },
    appuser: { userName: 'alee', seat: 'pro' },
    app: {
      id: '0oaApp',
      clientId: 'client-1',
      profile: { tier: 'gold', groupallowlist: ['00gOps', '00gOther'] },
    },
    org: { name: 'Example', subDomain: 'ex' },
    access: { scope: ['openid', 'email'] },
    now: Date.UTC(2030, 0, 2, 3, 4, 5, 6),
  }
}

export function contextWithoutUser() {
  return { ...annContext(), user: undefined }
}

export function evaluate(source, context = annContext()) {
  return compileExpression(source).evaluate(context)
}

export function thrownBy(work) {
  try {
    work()
  } catch (error) {
    if (error instanceof ExpressionError)
      return { message: error.message, position: error.position }
    throw error
  }
  throw new Error('Expected an ExpressionError')
}

export function refusal(source) {
  return thrownBy(() => compileExpression(source))
}

/** The error of an expression that can be saved and fails when it runs. */
export function failure(source, context = annContext()) {
  const expression = compileExpression(source)
  return thrownBy(() => expression.evaluate(context))
}
