import { Connection } from './connection.js'

/** Repeats `step(connection, lane)` on `count` connections for as long as `goesOn()`. */
export async function drive({ ports }, count, goesOn, step) {
  let failure
  async function runLane(_, lane) {
    const connection = new Connection(ports[lane % ports.length])
    try {
      while (!failure && goesOn()) await step(connection, lane)
    } catch (error) {
      failure ??= error
    } finally {
      connection.close()
    }
  }
  await Promise.all(Array.from({ length: count }, runLane))
  if (failure) throw failure
}

/** The results of `total` steps, for a work's set-up. */
export async function gather(server, { total, connections }, step) {
  const results = []
  let begun = 0
  const goesOn = () => begun++ < total
  await drive(server, connections, goesOn, async (connection, lane) => {
    results.push(await step(connection, lane))
  })
  return results
}
