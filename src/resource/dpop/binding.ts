import { isRecord, isText } from '../../client/checks.ts'
import { VerificationError } from '../errors.ts'
import type { Settings } from '../options.ts'
import type { Presentation } from '../presentation.ts'
import { wrongKind } from '../tokens/kind.ts'
import type { JsonObject } from '../values.ts'
import { ProofChecker } from './proof-checker.ts'

/** Holds each token to its way of being sent: a bound one with a proof, any other without. */
export class Binding {
  readonly #isRequired: boolean
  readonly #proofs?: ProofChecker

  constructor(settings: Settings) {
    this.#isRequired = settings.dpop?.required ?? false
    this.#proofs = settings.dpop && new ProofChecker(settings, settings.dpop)
  }

  /** Resolves to the nonce for the caller's next proof, if there is a newer one. */
  async check(token: string, claims: JsonObject, presentation: Presentation) {
    const thumbprint = thumbprintIn(claims)
    if (thumbprint === undefined) return this.#checkUnbound(presentation)
    if (!this.#proofs) {
      throw wrongKind("The token is bound to a key, and this API's verifier has no dpop option.")
    }
    // RFC 9449 §7.2
    if (presentation.proof === undefined) {
      throw wrongKind('The token is bound to a key. Send it with the scheme DPoP and a proof.')
    }
    return await this.#proofs.check(token, thumbprint, presentation)
  }

  #checkUnbound({ proof }: Presentation): undefined {
    if (this.#isRequired) {
      const message = 'This API accepts only tokens that are bound to a key with DPoP.'
      throw new VerificationError('dpop_required', message)
    }
    if (proof !== undefined) {
      throw wrongKind('The token is not bound to a key. Send it with the scheme Bearer.')
    }
  }
}

// RFC 9449 §6. A binding that we cannot check, such as a certificate's (RFC 8705), never passes.
function thumbprintIn({ cnf }: JsonObject): string | undefined {
  if (cnf === undefined) return undefined
  if (isRecord(cnf) && isText(cnf.jkt) && !('x5t#S256' in cnf)) return cnf.jkt
  throw wrongKind('The token is bound by other means than DPoP, which this API cannot check.')
}
