import { existsSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'

const BROWSER: Partial<Record<NodeJS.Platform, (file: string) => string>> = {
  darwin: (file) => `security add-trusted-cert -k ~/Library/Keychains/login.keychain-db ${file}`,
  win32: (file) => `certutil -user -addstore Root ${file}`,
  linux: addToChromiumStore,
}

/**
 * Every Chromium reads ~/.pki/nssdb if it is there. If not, a recent one keeps its store with the
 * user's data, and making the older folder would hide the certificates in that store.
 */
function addToChromiumStore(file: string): string {
  const older = join(homedir(), '.pki', 'nssdb')
  const userData = process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share')
  const existing = [older, join(userData, 'pki', 'nssdb')].find((folder) => existsSync(folder))
  const store = shellPath(existing ?? older)
  const add = `certutil -d sql:${store} -A -t C,, -n grantor -i ${file}`
  return existing ? add : `mkdir -p ${store} && ${add}`
}

/** A path as a shell takes it. */
export function shellPath(path: string): string {
  return /^[\w./:\\~-]+$/.test(path) ? path : `"${path}"`
}

/** How each kind of client is told to trust the local authority. */
export function trustInstructions(authorityFile: string): string[][] {
  const file = shellPath(authorityFile)
  const isUnix = process.platform !== 'darwin' && process.platform !== 'win32'
  return [
    ['Node', `NODE_EXTRA_CA_CERTS=${file}`],
    ['Java', `keytool -importcert -cacerts -storepass changeit -alias grantor -file ${file}`],
    ['Go', isUnix ? `SSL_CERT_FILE=${file}` : 'uses the same store as the browser, below'],
    ['curl', `--cacert ${file}`],
    ['Browser', BROWSER[process.platform]?.(file) ?? `import ${file} as an authority`],
    ['', 'or import the file under Settings > Certificates > Authorities, as Firefox needs'],
  ]
}
