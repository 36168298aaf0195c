import type { FactorMethod } from '../directory/factor-methods.ts'
import type { Proof } from './proofs.ts'
import { type Demand, nextStep, type Standing, type Step } from './steps.ts'

export interface Rehearsal {
  proofs: Proof[]
  /** What follows the first proof. */
  second: Step
  /** A step that refuses, or the end. */
  last: Step
}

/** How a sign-in would go from its first proof on, if every answer was right. It changes nothing. */
export function rehearse(first: Proof, standing: Standing, demand: Demand): Rehearsal {
  const now = first.at
  const proofs = [first]
  const second = nextStep(proofs, standing, demand, now)
  let step = second
  while (step.next === 'factor' || step.next === 'enroll') {
    const method = likeliest(step.methods, step.next)
    if (!method) break
    const isDeviceBound = method === 'passkey' && standing.hasDeviceBoundPasskey
    proofs.push({ method, at: now, isDeviceBound })
    step = nextStep(proofs, standing, demand, now)
  }
  return { proofs, second, last: step }
}

/** A user who must set something up is not credited with a passkey, which would reach `phr`. */
function likeliest(methods: FactorMethod[], next: 'factor' | 'enroll'): FactorMethod | undefined {
  return methods.find((method) => next === 'factor' || method !== 'passkey') ?? methods[0]
}
