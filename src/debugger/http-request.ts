import { credentialsOf } from '../http/headers.ts'

export type Fields = Record<string, string | undefined>

export interface HttpRequest {
  method: 'GET' | 'POST'
  url: string
  headers: Record<string, string>
  /** Those that are undefined are not sent. */
  form?: Fields
}

export function sentFields(fields: Fields = {}): [name: string, value: string][] {
  return Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined)
}

export function withoutPassword(request: HttpRequest): HttpRequest {
  if (request.form?.password === undefined) return request
  return { ...request, form: { ...request.form, password: '(hidden)' } }
}

/** The same request for a POSIX shell, which must supply a user's password. */
export function curlLine({ url, headers, form }: HttpRequest, authorityFile?: string): string {
  const { password, ...fields } = form ?? {}
  const options = [
    ...(authorityFile ? [['--cacert', authorityFile]] : []),
    ...Object.entries(headers).map(headerOption),
    ...sentFields(fields).map(fieldOption),
  ]
  const parts = [['curl', url], ...options].map((words) => words.map(forShell).join(' '))
  if (password !== undefined) parts.push('--data-urlencode "password=$PASSWORD"')
  return parts.join(' \\\n  ')
}

function headerOption([name, value]: [string, string]): string[] {
  const basic = name === 'authorization' ? credentialsOf(value, 'Basic') : undefined
  return basic ? ['-u', atob(basic)] : ['-H', `${name}: ${value}`]
}

function fieldOption([name, value]: [string, string]): string[] {
  return [/^[\w.:/~-]*$/.test(value) ? '-d' : '--data-urlencode', `${name}=${value}`]
}

function forShell(word: string): string {
  return /^[\w.:/=@%+,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`
}
