import { expect, test } from 'vitest'
import { activity, outcome } from '../support/back-channel.ts'
import { faultsOf, prepareCluster, tally, times } from '../support/cluster.ts'
import { createService, machineToken, OFFLINE, smallExample } from '../support/cluster-example.ts'
import { ADA, SPA } from '../support/example.ts'
import { Api } from '../support/management.ts'
import { UserAgent } from '../support/user-agent.ts'

const KILLS = 20
const APP = { ...SPA, id: 'app', refreshToken: { rotate: true, gracePeriod: '0s' } }

/** Each does something, and returns the check that it still holds once it was acknowledged. */
const PROMISES = {
  async 'refresh token'(node, browser) {
    const first = await node.at().tokens({ browser, client: APP, scope: OFFLINE })
    const { refresh_token } = acknowledged(await node.at().refresh(APP, first.refresh_token))
    return async (later) => {
      expect(outcome(await later.at().refresh(APP, refresh_token))).toBe('200')
      expect(outcome(await later.at().refresh(APP, first.refresh_token))).toBe('400 invalid_grant')
    }
  },

  async 'spent code'(node, browser) {
    const [spent, spare] = await Promise.all(
      times(2, () => node.at().authorize({ browser, client: APP })),
    )
    acknowledged(await spent.redeem())
    return async (later) => {
      expect(outcome(await later.at().post('token', APP, spent.fields))).toBe('400 invalid_grant')
      expect(outcome(await later.at().post('token', APP, spare.fields)), 'as old').toBe('200')
    }
  },

  async revocation(node, browser) {
    const [one, other] = await Promise.all(
      times(2, () => node.at().tokens({ browser, client: APP, scope: OFFLINE })),
    )
    acknowledged(await node.at().post('revoke', APP, { token: one.access_token }))
    acknowledged(await node.at().post('revoke', APP, { token: other.refresh_token }))
    return async (later) => {
      const tokens = [one.access_token, one.refresh_token, other.access_token, other.refresh_token]
      expect(await activity(later.at(), APP, ...tokens)).toEqual([false, true, false, false])
    }
  },

  async change(node) {
    const api = new Api(node)
    const [kept, ended] = [await createService(api), await createService(api)]
    await api.ok('POST', `/apps/${ended.id}/lifecycle/deactivate`)
    return async (later) => {
      expect(outcome(await machineToken(later, kept))).toBe('200')
      expect(outcome(await machineToken(later, ended))).toBe('401 invalid_client')
    }
  },
}

function acknowledged(response) {
  expect(outcome(response)).toBe('200')
  return response.body
}

/** Kills the node on an acknowledgement, while the other callers are in the middle of their work. */
async function killUnderLoad(node, browser, round) {
  const kinds = Object.keys(PROMISES)
  const promised = []
  let isKilled = false
  async function keepCalling(kind) {
    try {
      while (!isKilled) {
        promised.push({ kind, check: await PROMISES[kind](node, browser) })
        const isTime = promised.length > 4 + (round % 5) && kind === kinds[round % kinds.length]
        if (!isTime) continue
        isKilled = true
        node.stop('SIGKILL')
      }
    } catch (error) {
      // Only a broken connection is expected.
      if (!isKilled || !(error instanceof TypeError)) throw error
    }
  }
  await Promise.all([...kinds, ...kinds].map(keepCalling))
  expect(await node.ended, 'the exit code').toBeNull()
  expect(faultsOf(node)).toEqual([])
  return promised
}

test(`what was acknowledged holds after ${KILLS} kills under load`, async ({ annotate }) => {
  const cluster = await prepareCluster(smallExample({ clients: [APP] }))
  const browser = new UserAgent()
  let node = await cluster.startNode()
  const { access_token } = await node.at().tokens({ browser, client: APP, user: ADA })

  const checked = []
  for (let round = 0; round < KILLS; round += 1) {
    const promised = await killUnderLoad(node, browser, round)
    node = await cluster.startNode()
    // Their code is loaded on first use, and the other callers would run far ahead meanwhile.
    await Promise.all([new Api(node).get('/groups'), node.at().introspect(APP, access_token)])
    await Promise.all(promised.map(({ check }) => check(node)))
    checked.push(...promised.map(({ kind }) => kind))
  }
  await annotate(JSON.stringify(tally(checked)))
}, 600_000)
