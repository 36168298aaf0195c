/** Its message is fit for a log: it quotes neither the call nor the answer. */
export class OutboundError extends Error {}
