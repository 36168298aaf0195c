import { readFileSync } from 'node:fs'

/** /proc counts in hundredths of a second, whatever the kernel's own tick. */
const MICROSECONDS_IN_A_TICK = 10_000

const sum = (pids, read) => pids.reduce((total, pid) => total + read(pid), 0)

/** User and system time so far, of all threads. */
export function cpuMicroseconds(pids) {
  return sum(pids, (pid) => {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
    const [user, system] = stat.slice(stat.lastIndexOf(') ')).split(' ').slice(12)
    return (Number(user) + Number(system)) * MICROSECONDS_IN_A_TICK
  })
}

export function residentMegabytes(pids) {
  return sum(pids, (pid) => {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8')
    return Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1]) / 1024
  })
}
