import { expect } from 'vitest'

const escaped = (text) => text.replaceAll(/[$()*+.?[\\\]^{|}]/g, '\\$&')

/** `…` stands for any text, and a line break for a space. */
function patternOf(shown) {
  const pieces = shown.trim().split(/…|\.\.\./)
  return pieces.map((piece) => escaped(piece).replaceAll(/\s+/g, '\\s+')).join('.*')
}

export function expectText(actual, shown) {
  expect(actual).toMatch(new RegExp(patternOf(shown)))
}

/** `actual` has all that the page shows. Of the members in `varying`, only the type counts. */
export function expectJson(actual, shown, varying = []) {
  const expected = JSON.parse(shown.replaceAll(/, ?… ?\}/g, '}'), (key, value) => {
    if (varying.includes(key)) return expect.any(value.constructor)
    return typeof value === 'string' ? expect.stringMatching(`^${patternOf(value)}$`) : value
  })
  expect(actual).toMatchObject(expected)
}

/** The answer that a shell sample shows in a comment, such as `# 403 {"error":…}`. */
export function answerIn(code) {
  const [, status, json] = /^# (?:(\d{3}) )?(\{.*\})$/ms.exec(code) ?? []
  return { status, json: json?.replaceAll('\n#', '') }
}

/** An HTTP message as a page prints it, where an indented line continues the one before. */
export function parseMessage(text) {
  const [head, body = ''] = text
    .trim()
    .replaceAll(/\n *(?=&)|\n +(?= )/g, '')
    .split('\n\n')
  const [firstLine, ...lines] = head.split('\n')
  const headers = Object.fromEntries(lines.map((line) => line.split(/: (.*)/, 2)))
  return { firstLine, headers, body }
}

/** Of the headers in `varying`, it only counts that they are there. */
export function expectResponse(response, shown, varying = []) {
  const { firstLine, headers, body } = parseMessage(shown)
  expect(`HTTP/1.1 ${response.status}`).toBe(firstLine.slice(0, 'HTTP/1.1 200'.length))
  for (const [name, value] of Object.entries(headers)) {
    expectText(response.headers.get(name), varying.includes(name) ? '…' : value)
  }
  if (body) expectJson(response.body, body)
}
