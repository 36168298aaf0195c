import { startPostgres } from '../../support/postgres-cluster.ts'
import { postgresFolder } from '../../support/programs.ts'

export const SHORT_WAITS = `--import ${new URL('../../support/short-waits.js', import.meta.url)}`

/** Writes fullchain.pem and privkey.pem for localhost, which curl and Node then trust. */
export async function makeCertificate(reader) {
  await reader.shell(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \\
    -subj /CN=localhost -addext subjectAltName=DNS:localhost -out fullchain.pem -keyout privkey.pem`)
  const file = `${reader.folder}/fullchain.pem`
  reader.export({ CURL_CA_BUNDLE: file, NODE_EXTRA_CA_CERTS: file })
}

/** The fill that puts an empty PostgreSQL database in place of the pages'. */
export async function emptyPostgres(reader) {
  reader.skip(!postgresFolder)
  const { url, remove } = await startPostgres()
  reader.atEnd(remove)
  return { 'postgres://grantor@db.internal/grantor': `${url}/postgres` }
}
