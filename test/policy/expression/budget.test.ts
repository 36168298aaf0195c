import { describe, expect, test } from 'vitest'
import { annContext, evaluate, failure } from './fixtures.ts'

const OUT_OF_BUDGET = /needs more than \d+ steps|builds more than \d+ characters and items/

function repeatedly(times, wrap, core) {
  return times === 0 ? core : wrap(repeatedly(times - 1, wrap, core))
}

function contextWithGroups(count) {
  const context = annContext({ long: 'a'.repeat(100_000), many: Array(2000).fill({}) })
  context.user.groups = Array.from({ length: count }, (_, index) => ({
    id: `00g${String(index).padStart(17, '0')}`,
    name: `Engineering-Platform-Team-${index}`,
    type: 'OKTA_GROUP',
  }))
  context.app.profile.groupallowlist = context.user.groups.map((group) => group.id)
  return context
}

const context = contextWithGroups(10_000)

describe('a user in 10,000 groups', () => {
  test.each([
    'Groups.contains("OKTA", "Team", 10000)',
    'getFilteredGroups(app.profile.groupallowlist, "String.toLowerCase(group.name)", 10000)',
    'user.getGroups({"group.type": "OKTA_GROUP"})',
    'user.getGroups({"group.id": app.profile.groupallowlist}).![org.name + ":" + profile.name]',
    'user.getGroups({"group.profile.name": {"HR", "IT", "Eng"}}).![name matches org.name + ".*"]',
  ])('%s', (source) => expect(evaluate(source, context)).toHaveLength(10_000))

  test('a long chain of membership checks', () => {
    const checks = Array(20).fill('isMemberOfGroupNameContains("Sales")')
    checks.push('isMemberOfGroupNameRegex("(Sales|Support)-.*-Team-[0-9]+")')
    expect(evaluate(checks.join(' OR '), context)).toBe(false)
  })

  test('all the names as one string', () => {
    const source =
      'String.replace(Arrays.toCsvString(Groups.contains("OKTA", "", 10000)), ",", " ")'
    expect(evaluate(source, context).split(' ')).toHaveLength(10_000)
  })
})

describe('costly expressions stop on the budget', () => {
  const doubled = `{{a: 1}}${'.![{a: {a, a}}]'.repeat(30)}`

  test.each([
    ['growing replacements', repeatedly(20, (s) => `String.replace(${s},"a","aaaaaaaa")`, '"a"')],
    ['a squared string', 'String.replace(user.long, "", user.long)'],
    ['a doubled string', `{{a: "a"}}${'.![{a: a + a}]'.repeat(60)}`],
    ['a long separator', `String.join(user.long${', 1'.repeat(100)})`],
    ['a long string many times', 'user.many.![user.long]'],
    ['a long string many times, joined', 'Arrays.toCsvString(user.many.![user.long])'],
    ['a doubled list', doubled],
    ['a doubled list, compared', `${doubled} == ${doubled}`],
    ['a doubled list, flattened', `Arrays.size(Arrays.flatten(${doubled}.![a]))`],
    ['nested projections', repeatedly(10, (s) => `user.many.![${s}]`, '1')],
    ['group scans in a loop', 'user.many.![isMemberOfGroupName("none")]'],
    ['a long search', 'String.stringContains(user.long, user.long + "b")'],
    ['a large pattern on a long text', 'user.long matches "(.*a){200}"'],
    ['many computed patterns', 'user.getGroups({"group.type": "OKTA_GROUP"}).!["a" matches name]'],
  ])('%s', (_, source) => expect(failure(source, context).message).toMatch(OUT_OF_BUDGET))
})

test.each(['user.deep', 'user.deep == user.deep', 'Arrays.flatten(user.deep)'])(
  '%s fails cleanly on data too deep for the stack',
  (source) => {
    const deep = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`)
    expect(failure(source, annContext({ deep })).message).toContain('more than 100 levels')
  },
)
