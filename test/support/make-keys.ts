import { generateKey } from '../../src/keys/signing-key.ts'

const IN_STOCK = 12

/** An RSA key takes a fifth of a second to make, so a run makes a few once, for all its servers. */
export default async function setup(project) {
  // Vitest runs this for the root and again for each project, which inherits what the root provides.
  if (project.getProvidedContext().rsaKeys) return
  const making = Array.from({ length: IN_STOCK }, () => generateKey('RS256'))
  project.provide('rsaKeys', await Promise.all(making))
}
