import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { localTls } from '../../src/cli/tls/local-tls.ts'

/**
 * One certificate authority for every `dev --tls` of a run. Node reads NODE_EXTRA_CA_CERTS only as
 * it starts, so it is set here, before the processes that run the tests.
 */
export default async function setup(project) {
  const tlsDir = mkdtempSync(join(tmpdir(), 'grantor-authority-'))
  const { authorityFile } = await localTls({ tlsDir })
  process.env.NODE_EXTRA_CA_CERTS = authorityFile
  delete process.env.NODE_TLS_REJECT_UNAUTHORIZED
  project.provide('authorityFile', authorityFile)
  return () => rmSync(tlsDir, { recursive: true, force: true })
}
