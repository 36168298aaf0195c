import { onTestFinished, vi } from 'vitest'

/** A deadline of this length has passed as soon as it is set. Returns what ends that early. */
export function expireDeadlinesOf(seconds) {
  const { timeout } = AbortSignal
  const spy = vi
    .spyOn(AbortSignal, 'timeout')
    .mockImplementation((time) => (time === seconds * 1000 ? AbortSignal.abort() : timeout(time)))
  const restore = () => spy.mockRestore()
  onTestFinished(restore)
  return restore
}
