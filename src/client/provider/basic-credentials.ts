/** RFC 6749 §2.3.1: both parts are form-encoded first. */
export function basicCredentials(id: string, secret: string): string {
  return `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}`
}
