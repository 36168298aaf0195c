import { send } from './user-agent.ts'

export const METRICS_TOKEN = 'a-metrics-token-for-tests-0123456789abcdef'

/** The value of each series, by its name and labels as they are written. */
export async function scrape({ url }) {
  const headers = { authorization: `Bearer ${METRICS_TOKEN}` }
  const { text } = await send(`${url}/metrics`, { headers })
  const samples = [...text.matchAll(/^([^#\n].*) (\S+)$/gm)]
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]))
}
