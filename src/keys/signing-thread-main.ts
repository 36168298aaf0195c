import { parentPort } from 'node:worker_threads'
import { type SigningJob, signEcdsa } from './ecdsa.ts'

// What a `SigningThread` runs. It answers each batch in its turn, and keeps no key.

parentPort?.on('message', (jobs: SigningJob[]) => parentPort?.postMessage(jobs.map(signEcdsa)))
