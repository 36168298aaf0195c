import type { SocialProvider } from '../../registry/identity-providers.ts'
import { Pairs } from '../documents/pairs.tsx'
import { Checkbox, TextArea, TextField } from '../parts/fields.tsx'

export function LinkingFields({ known }: { known?: SocialProvider }) {
  return (
    <>
      <Checkbox
        name="linkAccounts"
        label="Let people link an account that they already have"
        hint="They sign in to it once, to prove that it is theirs."
        checked={known?.linkAccounts ?? true}
      />
      <TextField
        name="linkByEmail"
        label="Domains that link without that sign-in"
        value={known?.linkByEmail.join(' ')}
        hint="With spaces between them. An address that both sides have verified is then enough, so list only domains that this provider controls."
        isCode
      />
    </>
  )
}

export function MappingFields({ known }: { known?: SocialProvider }) {
  return (
    <>
      <Pairs
        name="profile"
        label="Profile"
        hint="An expression for each attribute, in which idpuser holds the provider’s claims. The standard claims are mapped already."
        headings={['Attribute', 'Expression of attribute']}
        example={['department', 'idpuser.unit']}
        stored={known?.profile}
      />
      <Pairs
        name="groups"
        label="Groups"
        hint="For each group, true or an expression that says who is in it. Saving adds another blank row."
        headings={['Group', 'Expression of group']}
        example={['Partners', 'true']}
        stored={known?.groups}
      />
      <Checkbox
        name="updateProfile"
        label="Update the profile at every sign-in"
        checked={known?.updateProfile ?? true}
      />
      <TextArea
        name="login"
        label="Login"
        value={known?.login}
        hint="An expression. If blank, the email address, if it is verified."
        rows={1}
        isCode
      />
      <TextArea
        name="emailVerified"
        label="Whether the address is verified"
        value={known?.emailVerified}
        hint="An expression. If blank, what the provider says."
        rows={1}
        isCode
      />
    </>
  )
}
