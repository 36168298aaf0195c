import { appOperations } from './apps.ts'
import { CLIENT_FIELDS, withFieldNames } from './field-names.ts'
import { appGrantOperations } from './grants.ts'
import { appGroupOperations } from './groups.ts'
import { groupsClaimOperations } from './groups-claim.ts'
import { keyOperations } from './keys.ts'
import { listApps } from './list.ts'
import { secretOperations } from './secrets.ts'
import { appUserOperations } from './users.ts'

export const applicationOperations = [
  listApps,
  ...withFieldNames({ ...CLIENT_FIELDS, name: 'label' }, [
    ...appOperations,
    ...secretOperations,
    ...keyOperations,
  ]),
  ...appUserOperations,
  ...appGroupOperations,
  ...withFieldNames({ apiScopes: 'scopeId' }, appGrantOperations),
  ...groupsClaimOperations,
]
