import { describe, expect, test } from 'vitest'
import { annContext, evaluate, failure, refusal } from './fixtures.ts'

/** In these tables, "»" stands just before the character that the error must point at. */
function expectError(provoke, marked, words) {
  const { message, position } = provoke(marked.replace('»', ''))
  expect(message).toContain(words)
  expect(position).toBe(marked.indexOf('»') + 1)
}

describe('refused when saved', () => {
  test.each([
    ['»', 'Expected a value but found the end of the expression.'],
    ['1 +»', 'Expected a value'],
    ['true AND »OR', 'Expected a value but found "OR".'],
    ['1 »2', 'Expected an operator but found "2".'],
    ['1 < 2 »< 3', 'Expected an operator'],
    ['(1»', 'Expected ")"'],
    ['{1, 2»', 'Expected "," or "}"'],
    ['{1, »}', 'Expected a value'],
    ['{»1: 2}', 'Expected a key'],
    ['{a: 1, b»}', 'Expected ":"'],
    ['true ? 1»', 'Expected ":"'],
    ['access.scope[0»', 'Expected "]"'],
    ['user.»"a"', 'Expected a name but found a string.'],
    ['1 + »"abc', 'The string has no closing quote.'],
    ['user.level »= 3', 'Unexpected character "="; compare with "==".'],
    ['»“a”', 'use straight quotes'],
    ['»#root', 'Unexpected character "#".'],
    ['»😀', 'Unexpected character "😀".'],
    ['1 + »1e999', 'The number is out of range.'],
  ])('syntax: %s', (marked, words) => expectError(refusal, marked, words))

  test.each([
    ['1 + »usr.email', 'Unknown name "usr". Did you mean "user"?'],
    ['»group.name', 'Unknown name "group".'],
    ['»constructor', 'Unknown name "constructor".'],
    ['»toString()', 'Unknown function "toString".'],
    ['»T(java.lang.Runtime)', 'Unknown function "T".'],
    ['»String.toUppercase("a")', 'Did you mean "String.toUpperCase"?'],
    ['»isMemberOfGroupNam("a")', 'Did you mean "isMemberOfGroupName"?'],
    ['»user.getGroup({:})', 'Did you mean "user.getGroups"?'],
    ['»substringBefore("a", "b")', 'Did you mean "String.substringBefore"?'],
    ['user.email.»toLowerCase()', 'method "toLowerCase". Did you mean "String.toLowerCase"?'],
    ['user.getGroups({"group.id": "a"}).![»nam]', 'Did you mean "name"?'],
    ['false AND »nothing', 'Unknown name'],
  ])('names: %s', (marked, words) => expectError(refusal, marked, words))

  test.each([
    ['1 + »String.len()', 'String.len takes 1 argument, not 0.'],
    ['»String.substring("a", 1)', 'String.substring takes 3 arguments, not 2.'],
    ['»Time.now("UTC")', 'Time.now takes 0 arguments, not 1.'],
    ['»String.join("-")', 'String.join takes at least 2 arguments, not 1.'],
    ['»String.stringSwitch("a", "b", "key")', 'takes 2 arguments and then sets of 2, not 3.'],
    ['String.len(»5)', 'Argument 1 of String.len must be a string, not a number.'],
    ['String.substring("a", »-1, 1)', 'must be a whole number, 0 or more.'],
    ['Groups.contains("OKTA", "a", »0)', 'must be a whole number, 1 or more.'],
    ['user.getInternalProperty(»"secret")', 'must be "id" or "status".'],
    ['user.getGroups(»{"group.name": "a"})', 'must select by "group.id"'],
    ['user.getGroups(»{:})', 'must select by "group.id"'],
    ['user.getGroups(»{"group.id": 1})', 'must be made of strings'],
    ['user.getGroups(»{"group.profile.name": "a", "operator": "LIKE"})', '"EXACT" or'],
    ['user.getGroups(»{"group.id": "a", "operator": "EXACT"})', 'an operator only with'],
  ])('arguments: %s', (marked, words) => expectError(refusal, marked, words))

  test.each([
    ['user.email matches »"("', 'The pattern is not valid RE2: missing closing ).'],
    ['isMemberOfGroupNameRegex(»"(?=a)")', 'not valid RE2'],
    ['getFilteredGroups({}, "group.name +»", 1)', 'Expected a value'],
    ['getFilteredGroups({}, "»grop.name", 1)', 'Did you mean "group"?'],
    [`getFilteredGroups({}, '''a'' + ''b'' + »nothing', 1)`, 'Unknown name "nothing".'],
    ['getFilteredGroups({}, user.»email, 1)', 'must be an expression in quotes.'],
  ])('patterns and quoted expressions: %s', (marked, words) => expectError(refusal, marked, words))

  test('more than 1024 characters', () => {
    expect(evaluate(`"${'a'.repeat(1022)}"`)).toHaveLength(1022)
    expectError(refusal, `"${'a'.repeat(1023)}»"`, 'longer than 1024 characters')
  })

  test.each(['(', '{', '!', '-'])('more than 64 levels of %s', (opener) => {
    expectError(refusal, `${opener.repeat(65)}»1`, 'nested more than 64 levels')
  })

  test('64 levels, and long flat chains, are fine', () => {
    expect(evaluate(`${'('.repeat(64)}1${')'.repeat(64)}`)).toBe(1)
    expect(evaluate(`1${'+1'.repeat(511)}`)).toBe(512)
  })
})

describe('failing when run', () => {
  test.each([
    ['user.level »+ true', 'Cannot add a number and a boolean.'],
    ['user.level »+ user.missing', 'Cannot add a number and null.'],
    ['"a" »+ user.roles', 'Cannot use a list as text.'],
    ['user.email »- 1', 'Cannot subtract a number from a string.'],
    ['»-user.email', 'Cannot negate a string.'],
    ['1e308 »+ 1e308', 'The number is out of range.'],
    ['user.email »< 1', 'Cannot compare a string with a number.'],
    ['user.email »? 1 : 2', 'A condition must be true or false, not a string.'],
    ['true »AND user.level', 'not a number.'],
    ['user.email.»length', 'Cannot read an attribute of a string.'],
    ['user.roles.»length', 'Cannot read an attribute of a list.'],
    ['user.email»[0]', 'Cannot index a string with a number.'],
    ['user.roles»[0.5]', 'A list index must be a whole number.'],
    ['user.email».![a]', 'A projection needs a list, not a string.'],
    ['user.»level matches "3"', 'The left side of "matches" must be a string, not a number.'],
    ['String.len(user.»roles)', 'Argument 1 of String.len must be a string, not a list.'],
    ['Arrays.size(user.»email)', 'must be a list, not a string.'],
    ['Convert.toInt(user.»email)', 'holds no decimal number.'],
    ['»Convert.toInt("9007199254740993")', 'too large for an integer'],
    ['getFilteredGroups({"00gOps"}, "group.name »- 1", 1)', 'Cannot subtract'],
    ['»Groups.startsWith("OKTA", "", 1)', 'More groups match than the limit allows.'],
    ['»getFilteredGroups({"00gAll", "00gOps"}, "group.id", 1)', 'More groups match'],
  ])('%s', (marked, words) => expectError(failure, marked, words))

  test.each(['', '0x10', 'Infinity', '1,5'])('%j is not a number', (amount) => {
    expect(failure('Convert.toNum(user.amount)', annContext({ amount })).position).toBe(20)
  })

  test.each([
    '"a" matches user.note',
    'Convert.toNum(user.note)',
    'user.roles[user.note]',
    'user.getInternalProperty(user.note)',
    'user.getGroups(user.map)',
    'user.getGroups({"group.profile.name": "a", "operator": user.note})',
  ])("%s keeps the user's data out of the message", (source) => {
    const context = annContext({ note: '(private', map: { private: 'private' } })
    expect(failure(source, context).message).not.toContain('private')
  })
})
