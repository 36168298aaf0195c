import { describe, expect, test } from 'vitest'
import { evaluate } from './fixtures.ts'

describe('String', () => {
  test.each([
    ['String.replace(Arrays.toCsvString(access.scope), ",", " ")', 'openid email'],
    ['String.replace("a.b.c", ".", "$&")', 'a$&b$&c'],
    ['String.replaceFirst("a.b.c", ".", "$&")', 'a$&b.c'],
    ['String.replaceFirst("abc", "x", "y")', 'abc'],
    ['String.substringBefore(user.email, "@")', 'ann'],
    ['String.substringBefore("abc", "@")', 'abc'],
    ['String.substringAfter(user.email, "@")', 'ex.com'],
    ['String.substringAfter("a--b--c", "--")', 'b--c'],
    ['String.substringAfter("abc", "@")', ''],
    ['String.substring("abcdef", 1, 3)', 'bc'],
    ['String.substring("abc", 1, 99)', 'bc'],
    ['String.substring("abc", 2, 1)', ''],
    ['String.substring(user.email, String.len(user.email) - 3, 99)', 'com'],
    ['String.join("-", "a", "b")', 'a-b'],
    ['String.join("-", "a", user.missing, 1)', 'a--1'],
    ['String.append(user.firstName, "!")', 'Ann!'],
    ['String.stringSwitch(user.email, "other", "@ex", "staff")', 'staff'],
    ['String.stringSwitch(user.email, "other", "@no", "ann")', 'other'],
    ['String.stringSwitch(user.email, "other", "com", "first", "ann", "second")', 'first'],
    ['String.stringSwitch(user.missing, "other", "", "any")', 'other'],
    ['String.toUpperCase(user.firstName)', 'ANN'],
    ['String.toLowerCase(user.firstName)', 'ann'],
    ['String.toLowerCase(user.missing)', null],
    ['String.len(user.firstName)', 3],
    ['String.len(user.missing)', 0],
    ['String.removeSpaces(" a b  c ")', 'abc'],
    ['String.startsWith(user.email, "ann")', true],
    ['String.startsWith(user.email, "ex")', false],
    ['String.startsWith(user.email, user.missing)', false],
    ['String.stringContains(user.email, "@ex")', true],
    ['String.stringContains(user.email, "@EX")', false],
    ['String.stringContains(user.email, user.missing)', false],
    ['String.stringContains(user.missing, "")', false],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})

describe('Arrays', () => {
  test.each([
    ['Arrays.contains(access.scope, "email")', true],
    ['Arrays.contains({1, 2}, "1")', false],
    ['Arrays.contains({{1}}, {1})', true],
    ['Arrays.contains(null, 1)', false],
    ['Arrays.size(user.roles)', 2],
    ['Arrays.size(null)', 0],
    ['Arrays.isEmpty(user.roles)', false],
    ['Arrays.isEmpty(user.missing)', true],
    ['Arrays.add(user.roles, "admin")', ['reader', 'writer', 'admin']],
    ['Arrays.add(null, 1)', [1]],
    ['Arrays.remove({1, 2, 1}, 1)', [2]],
    ['Arrays.remove(null, 1)', []],
    ['Arrays.clear(user.roles)', []],
    ['Arrays.get(user.roles, 1)', 'writer'],
    ['Arrays.get(null, 0)', null],
    ['Arrays.flatten(1, {2, {3}}, null, 4)', [1, 2, 3, 4]],
    ['Arrays.toCsvString({"a", 1, true})', 'a,1,true'],
    ['Arrays.toCsvString(null)', ''],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})

describe('Convert and Time', () => {
  test.each([
    ['Convert.toInt("42")', 42],
    ['Convert.toInt(2.4)', 2],
    ['Convert.toInt(2.5)', 3],
    ['Convert.toInt("-1.6")', -2],
    ['Convert.toInt(-0.2)', 0],
    ['Convert.toInt(user.missing)', null],
    ['Convert.toNum(" 2.75 ")', 2.75],
    ['Convert.toNum(user.level)', 3],
    ['Time.now()', '2030-01-02T03:04:05.006Z'],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})

describe('group membership', () => {
  test.each([
    ['isMemberOfGroupName("IT-Ops") ? "admin" : "user"', 'admin'],
    ['isMemberOfGroupName("IT")', false],
    ['isMemberOfGroupName("it-ops")', false],
    ['isMemberOfGroup("00gOps")', true],
    ['isMemberOfGroup("IT-Ops")', false],
    ['isMemberOfAnyGroup("00gNo", "00gOps")', true],
    ['isMemberOfAnyGroup("00gNo", null)', false],
    ['isMemberOfAnyGroup(app.profile.groupallowlist)', true],
    ['isMemberOfGroupNameStartsWith("IT")', true],
    ['isMemberOfGroupNameStartsWith("Ops")', false],
    ['isMemberOfGroupNameStartsWith(user.missing)', false],
    ['isMemberOfGroupNameContains("T-O")', true],
    ['isMemberOfGroupNameContains("HR")', false],
    ['isMemberOfGroupNameRegex("IT-.+")', true],
    ['isMemberOfGroupNameRegex("IT")', false],
    ['isMemberOfGroupNameRegex(user.missing)', false],
    ['user.isMemberOf({"group.profile.name": "IT"})', true],
    ['user.isMemberOf({"group.profile.name": "IT"}, {"group.type": "BUILT_IN"})', false],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))
})

describe('group lists', () => {
  test.each([
    ['Groups.startsWith("OKTA", "IT", 10)', ['IT-Ops']],
    ['Groups.startsWith("OKTA", "", 2)', ['Everyone', 'IT-Ops']],
    ['Groups.startsWith("OKTA", app.profile.missing, 10)', []],
    ['Groups.startsWith("active_directory", "IT", 10)', []],
    ['Groups.contains("OKTA", "very", 10)', ['Everyone']],
    ['Groups.endsWith("OKTA", "Ops", 10)', ['IT-Ops']],
    ['getFilteredGroups({"00gOps", "00gNo"}, "group.name", 40)', ['IT-Ops']],
    ['getFilteredGroups(app.profile.groupallowlist, "group.id", 40)', ['00gOps']],
    ['getFilteredGroups(app.profile.missing, "group.id", 40)', []],
    [`getFilteredGroups({"00gOps"}, "org.name + ':' + group.profile.name", 1)`, ['Example:IT-Ops']],
  ])('%s is %j', (source, result) => expect(evaluate(source)).toEqual(result))

  test.each([
    ['{"group.profile.name": "IT"}', ['IT-Ops']],
    ['{"group.profile.name": "IT.*"}', ['IT-Ops']],
    ['{"group.profile.name": "I."}', []],
    ['{"group.profile.name": {"IT", "Ev"}}', ['Everyone', 'IT-Ops']],
    ['{"group.profile.name": "IT", "operator": "STARTS_WITH"}', ['IT-Ops']],
    ['{"group.profile.name": "IT", "operator": "EXACT"}', []],
    ['{"group.profile.name": "IT-Ops", "operator": "EXACT"}', ['IT-Ops']],
    ['{"group.profile.name": user.missing}', []],
    ['{"group.id": app.profile.groupallowlist}', ['IT-Ops']],
    ['{"group.id": "00g"}', []],
    ['{"group.type": "BUILT_IN"}', ['Everyone']],
    ['{"group.type": {"BUILT_IN", "OKTA_GROUP"}}, {"group.profile.name": "IT"}', ['IT-Ops']],
    ['{"group.type": "BUILT_IN", "group.id": "00gOps"}', []],
  ])('user.getGroups(%s) finds %j', (criteria, names) => {
    expect(evaluate(`user.getGroups(${criteria}).![name]`)).toEqual(names)
    expect(evaluate(`user.getGroups(${criteria}).![profile.name]`)).toEqual(names)
  })

  test('a group that is not projected is a map', () => {
    expect(evaluate('user.getGroups({"group.id": "00gOps"})')).toEqual([
      { id: '00gOps', type: 'OKTA_GROUP', name: 'IT-Ops', profile: { name: 'IT-Ops' } },
    ])
  })
})
