import { expect, test } from 'vitest'
import { parseConfig } from '../../src/config/config.ts'
import { passwordProblem } from '../../src/signin/password-rules.ts'

const user = {
  login: 'ada.lovelace@example.com',
  profile: { firstName: 'Augusta', lastName: 'Lovelace' },
}

async function problemWith(password, passwords = {}) {
  const config = { organization: { name: 'Northwind Mutual' }, passwords }
  const { settings } = await parseConfig(config, { name: 'grantor.yaml' })
  return passwordProblem(password, { settings, user })
}

test.each([
  ['lower-case words alone', 'plum kettle orbit'],
  ['exactly 15 characters', 'plumkettleorbit'],
  ['digits alone', '839201746559302'],
  ['another script', '春眠不觉晓处处闻啼鸟夜来风雨声'],
  ['spaces at its ends', ' plum kettle or '],
  ['a name among other words', 'augusta rows across the fjord'],
  ['1024 characters', `${'plum kettle orbit '.repeat(57).slice(0, 1023)}!`],
])('a password of %s is taken', async (_, password) => {
  expect(await problemWith(password)).toBeUndefined()
})

test.each([
  ['', 'at least 15'],
  ['plumkettleorbi', 'at least 15'],
  ['🍑🫖🪐🦊🎻🌋🧭🪁', 'at least 15'],
  ['plumkettleorbe\u0301', 'at least 15'],
  ['x'.repeat(1025), 'at most 1024'],
  [' '.repeat(15), 'pattern'],
  ['abcabcabcabcabca', 'pattern'],
  ['123456789012345', 'pattern'],
  ['ponmlkjihgfedcba', 'pattern'],
  ['qwertyuiopasdfgh', 'pattern'],
  ['1qaz2wsx3edc4rfv', 'too common'],
  ['PasswordPassword', 'too common'],
  ['ｐａｓｓｗｏｒｄｐａｓｓｗｏｒｄ', 'too common'],
  ['Basketball2026!', 'too common'],
  ['ada.lovelace@example.com', 'too close'],
  ['Augusta Lovelace 1815', 'too close'],
  ['NorthwindPassword1!', 'too close'],
])('%j is refused: %s', async (password, problem) => {
  expect(await problemWith(password)).toContain(problem)
})

test('the minimum can be lowered to 8, and the other rules stay', async () => {
  expect(await problemWith('plum-orb', { minLength: 8 })).toBeUndefined()
  expect(await problemWith('plum-or', { minLength: 8 })).toContain('at least 8')
  expect(await problemWith('iloveyou', { minLength: 8 })).toContain('too common')
})

test.each([7, 65, 8.5])('a minimum of %d is a mistake in the config', async (minLength) => {
  await expect(problemWith('', { minLength })).rejects.toThrow('passwords.minLength')
})
