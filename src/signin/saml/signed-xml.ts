import { DOMParser } from '@xmldom/xmldom'
import { type SignatureAlgorithm, SignedXml } from 'xml-crypto'

const SIGNATURE_NS = 'http://www.w3.org/2000/09/xmldsig#'
const SHA1_DIGEST = `${SIGNATURE_NS}sha1`
const SHA1_SIGNATURE = `${SIGNATURE_NS}rsa-sha1`
/** Canonical form takes time that grows faster than the document. */
const MAX_TAGS = 2000
const MAX_ATTRIBUTES = 2000
const MAX_DEPTH = 16
const ELEMENT_NODE = 1

/** Its message is fit for a log: it quotes nothing of the document but names. */
export class SamlProblem extends Error {}

export function parseXml(xml: string): Element {
  if (/<!(DOCTYPE|ENTITY)/i.test(xml)) throw new SamlProblem('It has a DTD.')
  if (xml.split('<').length > MAX_TAGS) throw new SamlProblem(`It has over ${MAX_TAGS} tags.`)
  const root = parseStrictly(xml)
  if (!root) throw new SamlProblem('It is not well-formed XML.')
  if (nestsDeeperThan(root, MAX_DEPTH)) throw new SamlProblem('It nests too deeply.')
  if (attributeCount(root) > MAX_ATTRIBUTES) {
    throw new SamlProblem(`It has over ${MAX_ATTRIBUTES} attributes.`)
  }
  return root
}

function parseStrictly(xml: string): Element | undefined {
  let isSound = true
  const errorHandler = () => {
    isSound = false
  }
  try {
    const root = new DOMParser({ errorHandler }).parseFromString(xml, 'text/xml').documentElement
    return isSound && root ? root : undefined
  } catch {
    return undefined
  }
}

function nestsDeeperThan(element: Element, levels: number): boolean {
  return levels === 0 || elementsIn(element).some((child) => nestsDeeperThan(child, levels - 1))
}

function attributeCount(element: Element): number {
  const below = elementsIn(element).map(attributeCount)
  return below.reduce((sum, count) => sum + count, element.attributes.length)
}

export function elementsIn(parent: Element): Element[] {
  return Array.from(parent.childNodes).filter(
    (node): node is Element => node.nodeType === ELEMENT_NODE,
  )
}

/**
 * The root element, parsed anew from the very bytes that one of the certificates signed. Reading
 * nothing else defeats signature wrapping and text that is split by a comment.
 */
export function signedRoot(xml: string, root: Element, certificates: string[]): Element {
  const [signature, ...others] = Array.from(root.getElementsByTagNameNS(SIGNATURE_NS, 'Signature'))
  if (!signature) throw new SamlProblem('It is not signed.')
  if (others.length > 0 || signature.parentNode !== root) {
    throw new SamlProblem('It must have one signature, as a child of the assertion.')
  }
  // SAML Core §5.4.2 and §5.4.4
  const [reference, ...more] = Array.from(signature.getElementsByTagNameNS('*', 'Reference'))
  const id = root.getAttribute('ID')
  if (!id || more.length > 0 || reference?.getAttribute('URI') !== `#${id}`) {
    throw new SamlProblem('Its signature must cover the assertion, and nothing else.')
  }
  if (signature.getElementsByTagNameNS('*', 'Transform').length > 2) {
    throw new SamlProblem('Its signature has more than two transforms.')
  }

  return parseXml(verifiedBytes(xml, signature, certificates))
}

function verifiedBytes(xml: string, signature: Element, certificates: string[]): string {
  const verifier = new SignedXml({ publicCert: certificates[0], getCertFromKeyInfo: () => null })
  verifier.idAttributes = ['ID']
  delete verifier.HashAlgorithms[SHA1_DIGEST]
  delete verifier.SignatureAlgorithms[SHA1_SIGNATURE]
  for (const [name, Algorithm] of Object.entries(verifier.SignatureAlgorithms)) {
    verifier.SignatureAlgorithms[name] = tryingEach(certificates, Algorithm)
  }

  let bytes: string | undefined
  try {
    verifier.loadSignature(signature)
    if (verifier.checkSignature(xml)) [bytes] = verifier.getSignedReferences()
  } catch {
    throw new SamlProblem(
      'Its signature is not by a configured certificate, with SHA-256 or SHA-512.',
    )
  }
  if (bytes === undefined) throw new SamlProblem('It was changed after it was signed.')
  return bytes
}

// The verifier takes one key, and a whole pass for each would repeat the costly work on the XML.
function tryingEach(certificates: string[], Algorithm: new () => SignatureAlgorithm) {
  return class extends Algorithm {
    override verifySignature = (material: string, _key: unknown, value: string) =>
      certificates.some((one) => new Algorithm().verifySignature(material, one, value))
  }
}
