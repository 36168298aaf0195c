import { expect, test } from 'vitest'
import { whyKept } from '../../../src/signin/account/factor-removal.ts'

const passkey = { id: 'one', type: 'passkey', managedBy: 'api' }
const whyPasskeyIsKept = (others, hasOtherWayIn) =>
  whyKept(passkey, {
    factors: [passkey, ...others],
    offered: ['passkey', 'recovery'],
    hasOtherWayIn,
  })

test('a user with no password and no provider keeps their last passkey', () => {
  expect(whyPasskeyIsKept([], false)).toContain('could not sign in without it')
  expect(whyPasskeyIsKept([{ id: 'code', type: 'recovery' }], false)).toContain('without it')
  expect(whyPasskeyIsKept([{ ...passkey, id: 'two' }], false)).toBeUndefined()
  expect(whyPasskeyIsKept([], true)).toBeUndefined()
})
