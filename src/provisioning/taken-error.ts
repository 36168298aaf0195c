import { ProvisioningError } from './provisioning.ts'

/** In Okta's words, which scripts look for. */
export class TakenError extends ProvisioningError {
  constructor(field: string) {
    super('An object with this field already exists in the current organization', field)
  }
}
