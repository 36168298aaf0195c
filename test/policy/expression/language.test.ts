import { describe, expect, test } from 'vitest'
import { compileExpression } from '../../../src/policy/expression/index.ts'
import { annContext, contextWithoutUser, evaluate } from './fixtures.ts'

describe('literals', () => {
  test.each([
    [`'a'`, 'a'],
    [`"a"`, 'a'],
    [`''`, ''],
    [`'it''s'`, "it's"],
    [`"say ""hi"""`, 'say "hi"'],
    [`'a\\n'`, 'a\\n'],
    ['12', 12],
    ['-1.5', -1.5],
    ['1e3', 1000],
    ['-0', 0],
    ['true', true],
    ['FALSE', false],
    ['null', null],
    ['NULL', null],
    ['{}', []],
    ['{1, 2}', [1, 2]],
    ['{{1}, {"a", null}}', [[1], ['a', null]]],
    ['{:}', {}],
    ['{{:}}', [{}]],
    ['{"a": 1, b: {user.firstName}}', { a: 1, b: ['Ann'] }],
    ['\n 1\t', 1],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})

describe('values', () => {
  test.each([
    ['user.email', 'ann@ex.com'],
    ['user.login', 'ann@ex.com'],
    ['user.level', 3],
    ['user.contractor', false],
    ['user.roles', ['reader', 'writer']],
    ['user.office', { city: 'Oslo' }],
    ['user.office.city', 'Oslo'],
    ['user.profile.firstName', 'Ann'],
    ['user["lastName"]', 'Lee'],
    ['user.id', '00uAnn'],
    ['user.status', 'ACTIVE'],
    ['user.getInternalProperty("id")', '00uAnn'],
    ['user.getInternalProperty("status")', 'ACTIVE'],
    ['user.missing', null],
    ['user.missing.deeper[0]', null],
    ['user.matches', null],
    ['appuser.userName', 'alee'],
    ['appuser.seat', 'pro'],
    ['app.id', '0oaApp'],
    ['app.clientId', 'client-1'],
    ['app.profile.tier', 'gold'],
    ['org.name', 'Example'],
    ['org.subDomain', 'ex'],
    ['access.scope', ['openid', 'email']],
    ['(appuser != null) ? appuser.userName : app.clientId', 'alee'],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))

  test("a profile attribute cannot pose as the user's id or status", () => {
    const context = annContext({ id: 'fake', status: 'married' })
    const source = '{user.id, user.status, user.profile.status}'
    expect(evaluate(source, context)).toEqual(['00uAnn', 'ACTIVE', 'married'])
  })

  test('only the declared fields of a wider record show', () => {
    const context = annContext()
    context.app.secret = 'hidden'
    context.user.passwordHash = 'hidden'
    context.user.groups[1].note = 'hidden'
    const everything = evaluate('{app, user, user.getGroups({"group.id": "00gOps"})}', context)
    expect(JSON.stringify(everything)).not.toContain('hidden')
  })

  test('one compiled expression keeps nothing between evaluations', () => {
    const expression = compileExpression('user.firstName')
    expect(expression.evaluate(annContext())).toBe('Ann')
    expect(expression.evaluate(annContext({ firstName: 'Bo' }))).toBe('Bo')
  })
})

describe('without a user', () => {
  test.each([
    ['user', null],
    ['appuser', null],
    ['user.email', null],
    ['user.profile.email', null],
    ['user.getInternalProperty("id")', null],
    ['user.firstName + user.lastName', null],
    ['String.substringBefore(user.email, "@")', null],
    ['(appuser != null) ? appuser.userName : app.clientId', 'client-1'],
    ['isMemberOfGroupName("Everyone")', false],
    ['isMemberOfGroupName(user.department)', false],
    ['isMemberOfGroupNameRegex(".*")', false],
    ['user.isMemberOf({"group.type": "BUILT_IN"})', false],
    ['Groups.contains("OKTA", "", 10)', []],
    ['getFilteredGroups({"00gOps"}, "group.name", 10)', []],
    ['user.getGroups({"group.type": "BUILT_IN"}).![name]', []],
  ])('%s is %j', (source, result) => {
    expect(evaluate(source, contextWithoutUser())).toEqual(result)
  })
})

describe('operators', () => {
  test.each([
    ['user.firstName + " " + user.lastName', 'Ann Lee'],
    ['1 + 2', 3],
    ['1 + 2 + "a" + 1 + true', '3a1true'],
    ['"a" + user.missing', 'a'],
    ['5 - 2 - 1', 2],
    ['-user.level', -3],
    ['access.scope[0]', 'openid'],
    ['access.scope[2]', null],
    ['access.scope[-1]', null],
    ['app.profile[user.missing]', null],

    ['1 == 1.0', true],
    ['1 == "1"', false],
    ['"a" != "A"', true],
    ['user.missing == null', true],
    ['user.roles == {"reader", "writer"}', true],
    ['{1} == {1, 2}', false],
    ['{a: 1, b: 2} == {b: 2, a: 1}', true],
    ['{a: null} == {b: null}', false],
    ['{1 < 2, 2 < 2, 2 <= 2, 3 <= 2}', [true, false, true, false]],
    ['{2 > 1, 2 > 2, 2 >= 2, 2 >= 3}', [true, false, true, false]],
    ['{"a" < "b", "b" < "a", "a" <= "a"}', [true, false, true]],
    ['{null < -1, 0 > null, null >= null}', [true, true, true]],

    ['{true AND true, true and false, true && true}', [true, false, true]],
    ['{false OR true, false or false, false || true}', [true, false, true]],
    ['{!true, not false, !!true, !user.missing}', [false, true, true, true]],
    ['true OR false AND false', true],
    ['(true OR false) AND false', false],
    ['1 + 1 == 2 AND !user.contractor', true],
    ['false AND user.email', false],
    ['true OR user.email', true],

    ['user.level > 2 ? "senior" : "junior"', 'senior'],
    ['user.missing ? 1 : 2', 2],
    ['false ? 1 : false ? 2 : 3', 3],
    ['true ? 1 : -user.email', 1],
    ['user.firstName ?: "none"', 'Ann'],
    ['user.missing ?: "" ?: {} ?: "none"', 'none'],
    ['{0 ?: 1, false ?: true}', [0, false]],

    ['user.email matches ".*@ex\\.com"', true],
    ['user.email matches "ann"', false],
    ['user.email MATCHES "(?i)ANN@.*"', true],
    ['user.missing matches ".*"', false],
    ['user.email matches user.missing', false],
    ['"gold-1" matches app.profile.tier + "-\\d"', true],

    ['{{n: 1}, {n: 2}, {:}}.![n]', [1, 2, null]],
    ['{{n: 1}}.![org.subDomain + n]', ['ex1']],
    ['{{org: "own"}}.![org]', ['own']],
    ['user.missing.![n]', null],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})
