export function claimsParameter(): string[] {
  return ['alter table grants add column named_claims text']
}
