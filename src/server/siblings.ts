import type { MetricObjectWithValues, MetricValue } from 'prom-client'
import type { Count, RateLimits } from '../limits/rate-limits.ts'
import type { Revision } from '../store/revision.ts'

/** What a worker can ask the others, and what each of them answers. */
export interface Topics {
  change: { question: null; answer: unknown }
  counts: { question: Count[]; answer: unknown }
  metrics: { question: null; answer: MetricObjectWithValues<MetricValue<string>>[] }
}

/** The other workers behind the same port, with which this process should look like one server. */
export interface Siblings {
  /** This worker's number, from 1. Its replacement gets the same. */
  place: number
  /** One that fails, or doesn't answer soon, is left out. */
  ask<Topic extends keyof Topics>(
    topic: Topic,
    question: Topics[Topic]['question'],
  ): Promise<Topics[Topic]['answer'][]>
  answer<Topic extends keyof Topics>(
    topic: Topic,
    respond: (question: Topics[Topic]['question']) => Promise<Topics[Topic]['answer']>,
  ): void
}

interface Shared {
  revision: Revision
  rateLimits: RateLimits
}

/** A change then shows on every worker before it is acknowledged, and a rate limit is one for all. */
export function joinSiblings({ revision, rateLimits }: Shared, siblings: Siblings) {
  revision.announceBy(() => siblings.ask('change', null))
  siblings.answer('change', () => revision.poll())

  const takeCounts = rateLimits.share()
  siblings.answer('counts', async (counts) => rateLimits.add(counts))
  return {
    async shareCounts() {
      const counts = takeCounts()
      if (counts.length > 0) await siblings.ask('counts', counts)
    },
  }
}
