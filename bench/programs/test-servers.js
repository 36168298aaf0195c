// Starts two test servers in turn, as two test files would, and prints the second's figures.

import { startTestServer } from 'grantor/testing'
import { timeToFirstToken } from '../load/first-token.js'
import { grantorSite } from '../servers/grantor.js'

async function timeOne() {
  const launchedAt = performance.now()
  const server = await startTestServer()
  const { port } = new URL(server.url)
  const site = { ...grantorSite(port), issuer: server.issuer }
  const stop = () => server.close()
  return timeToFirstToken({ ports: [port], pids: [process.pid], site, launchedAt, stop })
}

await timeOne()
console.log(JSON.stringify(await timeOne()))
