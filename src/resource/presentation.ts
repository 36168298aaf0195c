/** The request that a token came with. */
export interface RequestLine {
  method: string
  path: string
}

export interface ProvenPresentation {
  request: RequestLine
  /** The DPoP header. Empty if the request has the scheme and lacks the header. */
  proof: string
  /** The framework's own object for the request. */
  carrier?: object
}

/** How a token arrived: with a proof of its key, or as a bearer token. */
export type Presentation = ProvenPresentation | { request?: RequestLine; proof?: undefined }
