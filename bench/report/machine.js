import { readFileSync } from 'node:fs'
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os'
import { inCheckout } from '../stage.js'

function versioned(name) {
  const { version } = JSON.parse(readFileSync(inCheckout(`node_modules/${name}/package.json`)))
  return `${name} ${version}`
}

export function describeMachine() {
  const cores = `${availableParallelism()} cores of ${cpus()[0]?.model}`
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`
  const load = `load average ${loadavg()[0].toFixed(1)} at the start`
  const rivals = ['oidc-provider', '@okta/jwt-verifier'].map(versioned)
  return `${cores}, ${memory}, ${load}. Node ${process.versions.node}, ${rivals.join(', ')}.`
}
