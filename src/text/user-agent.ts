// The first match counts, since browsers name the ones that they descend from too.
const BROWSERS = {
  Edg: 'Edge',
  OPR: 'Opera',
  Firefox: 'Firefox',
  FxiOS: 'Firefox',
  CriOS: 'Chrome',
  Chrome: 'Chrome',
  Safari: 'Safari',
}
const SYSTEMS = {
  iPhone: 'iPhone',
  iPad: 'iPad',
  Android: 'Android',
  CrOS: 'ChromeOS',
  Windows: 'Windows',
  Macintosh: 'macOS',
  Linux: 'Linux',
}

/** Such as "Firefox on Windows". Only our own words are used, since anybody can write the header. */
export function describeBrowser(userAgent = ''): string {
  const find = (names: Record<string, string>) =>
    Object.entries(names).find(([mark]) => userAgent.includes(mark))?.[1]
  const system = find(SYSTEMS)
  const browser = find(BROWSERS) ?? 'An app'
  return system ? `${browser} on ${system}` : browser
}
