// Loaded into a server ahead of its own code. SIGUSR2 starts a CPU profile, and the next one ends it.
// Each is answered by a file in the working folder.

import { renameSync, writeFileSync } from 'node:fs'
import { Session } from 'node:inspector/promises'

const session = new Session()
session.connect()
let isProfiling = false

process.on('SIGUSR2', async () => {
  isProfiling = !isProfiling
  if (isProfiling) {
    await session.post('Profiler.enable')
    await session.post('Profiler.start')
    writeFileSync('profiling', '')
  } else {
    const { profile } = await session.post('Profiler.stop')
    writeFileSync('profile.part', JSON.stringify(profile))
    renameSync('profile.part', 'profile')
  }
})
