import type { Json } from '../../../store/json.ts'
import { type ExpressionGroup, GROUP_ATTRIBUTES, groupValue } from '../context.ts'
import { Fault } from '../errors.ts'
import { matchOnBudget } from '../pattern.ts'
import type { Scope } from '../scope.ts'
import { define, defineVariadic, type FunctionTable } from './definition.ts'
import { allOf, fieldIsAny, type GroupTest, groupCriteria, wantedValues } from './group-criteria.ts'
import {
  converted,
  pattern,
  quotedExpression,
  text,
  textOrNull,
  wholeNumberFrom,
} from './parameters.ts'

type NameComparison = 'startsWith' | 'endsWith' | 'includes'

const groupIds = converted(wantedValues)
const groupLimit = wholeNumberFrom(1)
const someCriteria = { parameter: groupCriteria, atLeast: 1 }

export const GROUP_FUNCTIONS: FunctionTable = {
  isMemberOfGroup: define([textOrNull], (ids, scope) => isMember(scope, fieldIsAny('id', ids))),
  isMemberOfAnyGroup: defineVariadic([], { parameter: groupIds, atLeast: 1 }, (_, lists, scope) => {
    const ids = lists.flat()
    scope.budget.spend(ids.length)
    return isMember(scope, fieldIsAny('id', ids))
  }),
  isMemberOfGroupName: define([textOrNull], (names, scope) =>
    isMember(scope, fieldIsAny('name', names)),
  ),
  isMemberOfGroupNameStartsWith: define([textOrNull], ([prefix], scope) =>
    isMember(scope, nameTest('startsWith', prefix)),
  ),
  isMemberOfGroupNameContains: define([textOrNull], ([part], scope) =>
    isMember(scope, nameTest('includes', part)),
  ),
  isMemberOfGroupNameRegex: define([pattern], ([compiled], scope) => {
    if (compiled === null) return false
    return isMember(scope, ({ name }, budget) => matchOnBudget(compiled, name, budget))
  }),

  'Groups.startsWith': namesBy('startsWith'),
  'Groups.endsWith': namesBy('endsWith'),
  'Groups.contains': namesBy('includes'),

  getFilteredGroups: define(
    [groupIds, quotedExpression, groupLimit],
    ([ids, evaluate, limit], scope) => {
      scope.budget.spend(ids.length)
      const groups = findGroups(scope, fieldIsAny('id', ids), limit)
      return toValues(groups, scope).map((group) => evaluate({ ...scope, group }))
    },
  ),

  'user.isMemberOf': defineVariadic([], someCriteria, (_, tests, scope) =>
    isMember(scope, allOf(tests)),
  ),
  'user.getGroups': defineVariadic([], someCriteria, (_, tests, scope) =>
    toValues(findGroups(scope, allOf(tests)), scope),
  ),
}

function namesBy(comparison: NameComparison) {
  return define([text, textOrNull, groupLimit], ([source, part, limit], scope) => {
    // Any other source names an app that groups are imported from, and there are none.
    if (source !== 'OKTA') return []
    return findGroups(scope, nameTest(comparison, part), limit).map((group) => group.name)
  })
}

/** A missing value matches no group; as the empty string it would match them all. */
function nameTest(comparison: NameComparison, part: string | null): GroupTest {
  if (part === null) return () => false
  return ({ name }, budget) => {
    budget.search(name, part)
    return name[comparison](part)
  }
}

function isMember(scope: Scope, test: GroupTest): boolean {
  return groupsToScan(scope).some((group) => test(group, scope.budget))
}

function findGroups(scope: Scope, test: GroupTest, limit = Infinity): ExpressionGroup[] {
  const groups = groupsToScan(scope).filter((group) => test(group, scope.budget))
  // A list cut short would pass for the whole truth, and could hide a group that denies access.
  if (groups.length > limit) throw new Fault('More groups match than the limit allows.')
  scope.budget.allocate(groups.length)
  return groups
}

function groupsToScan({ context, budget }: Scope): readonly ExpressionGroup[] {
  const groups = context.user?.groups ?? []
  budget.spend(groups.length)
  return groups
}

function toValues(groups: ExpressionGroup[], { budget }: Scope): Json[] {
  budget.allocate(groups.length * GROUP_ATTRIBUTES.length)
  return groups.map(groupValue)
}
