import { spawn } from 'node:child_process'

const OPENERS: Partial<Record<NodeJS.Platform, [string, ...string[]]>> = {
  darwin: ['open'],
  // Not "start", which needs a shell, where "&" in the URL would begin another command.
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
}

export function openSystemBrowser(url: string): void {
  process.stderr.write(`To sign in, open this address if your browser does not:\n\n  ${url}\n\n`)
  const [program, ...options] = OPENERS[process.platform] ?? ['xdg-open']
  spawn(program, [...options, url], { stdio: 'ignore', detached: true })
    // Where there is no opener, the printed address serves.
    .on('error', () => {})
    .unref()
}
