import { z } from 'zod'
import { isEmailAddress } from '../../directory/addresses.ts'
import { attributes, name, reporter } from './fields.ts'

const MAX_PROFILE_LENGTH = 32_768

/** The attributes that every Okta profile can have. */
export const BASE_ATTRIBUTES = [
  ...['login', 'email', 'secondEmail', 'firstName', 'middleName', 'lastName', 'displayName'],
  ...['nickName', 'honorificPrefix', 'honorificSuffix', 'title', 'profileUrl', 'mobilePhone'],
  ...['primaryPhone', 'streetAddress', 'city', 'state', 'zipCode', 'countryCode', 'postalAddress'],
  ...['preferredLanguage', 'locale', 'timezone', 'userType', 'employeeNumber', 'costCenter'],
  ...['organization', 'division', 'department', 'managerId', 'manager'],
]

const MAX_ATTRIBUTE_LENGTH = 4096

const text = z.string().max(MAX_ATTRIBUTE_LENGTH)
const address = z.string().refine(isEmailAddress, 'Must be an email address.')

/** For the attributes that a caller sets. One that Okta does not define may hold any JSON. */
export const attributeValues = z.looseObject({
  ...Object.fromEntries(BASE_ATTRIBUTES.map((attribute) => [attribute, text.optional()])),
  login: name.optional(),
  email: address.optional(),
  secondEmail: address.optional(),
})

export const wholeProfile = attributes.superRefine((profile, context) => {
  const report = reporter(context)
  if (profile.login === undefined) report(['login'], 'The field cannot be left blank.')
  if (JSON.stringify(profile).length > MAX_PROFILE_LENGTH) {
    report([], `A profile can have ${MAX_PROFILE_LENGTH} characters, as JSON.`)
  }
})
