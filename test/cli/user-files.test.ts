import { Readable } from 'node:stream'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fromCell, isPlainText, toCell } from '../../src/cli/user-files/cells.ts'
import { readUsers } from '../../src/cli/user-files/read.ts'

/** In small pieces, so that characters and line ends are cut in two. */
async function read(content, { encoding, pieceSize = 3 } = {}) {
  const bytes = Buffer.from(content)
  const pieces = []
  for (let at = 0; at < bytes.length; at += pieceSize)
    pieces.push(bytes.subarray(at, at + pieceSize))
  const rows = []
  for await (const row of readUsers(Readable.from(pieces), { encoding, remark() {} }))
    rows.push(row)
  return rows
}

async function problemsIn(content, options) {
  return (await read(content, options)).flatMap(({ place, problems }) =>
    problems.map(({ message }) => `${place}: ${message}`),
  )
}

const CSV = 'login,firstName,password,groups\nzoe@example.com,Zoë €,-a b,One;Two\n'
const PROFILE = { login: 'zoe@example.com', firstName: 'Zoë €' }
const USER = { profile: PROFILE, password: '-a b', groups: ['One', 'Two'] }
const FLAT = { ...PROFILE, password: '-a b', groups: ['One', 'Two'] }
const OKTA = {
  created: '2024-01-01T00:00:00.000Z',
  type: { id: 'oty1' },
  profile: PROFILE,
  credentials: { password: { value: '-a b' }, recovery_question: { question: 'Why?' } },
  groups: ['One', 'Two'],
  _links: {},
}
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')

describe('a file of users', () => {
  test.each([
    ['plain CSV', CSV],
    ['a BOM and CRLF', `\uFEFF${CSV.replaceAll('\n', '\r\n')}`],
    ['CR', CSV.replaceAll('\n', '\r')],
    ['UTF-16 with tabs', utf16(CSV.replaceAll(',', '\t'))],
    ['big-endian UTF-16', utf16(CSV).swap16()],
    ['semicolons', `sep=;\n${CSV.replace('One;Two', '"One;Two"').replaceAll(',', ';')}`],
    ['spaces after commas', CSV.replaceAll(',', ', ')],
    ['a title and empty rows', `Our "staff",,,\n\n${CSV},,,\n\n`],
    ['other headings', CSV.replace(/.*/, 'Username,First Name,PASSWORD,Groups')],
    ['empty columns at the end', CSV.replaceAll('\n', ',,\n')],
    ['its header twice', `${CSV}login,firstName,password,groups`],
    ['a JSON array', JSON.stringify([FLAT], null, 2)],
    ['JSON lines in UTF-16', utf16(`\r\n${JSON.stringify(USER)}\r\n`)],
    ["Okta's object", JSON.stringify(OKTA, null, 2)],
  ])('reads the same with %s', async (_name, content) => {
    const where = { place: expect.any(String), length: expect.any(Number) }
    expect(await read(content)).toEqual([{ ...where, user: USER, problems: [] }])
  })

  test('in a code page is read only once that is named', async () => {
    const bytes = Buffer.from(CSV.replace('€', '\x80'), 'latin1')
    expect(await problemsIn(bytes)).toEqual([expect.stringMatching(/^line 2: .*--encoding/)])
    expect(await read(bytes, { encoding: 'windows-1252' })).toMatchObject([{ user: USER }])
  })

  test.each([
    ['', /^line 1: The file is empty/],
    ['PK\x03\x04…', /^line 1: This is a workbook/],
    ['a@example.com,Ann\n', /^line 1: No header/],
    ['login\na\0\n', /^line 2: There is a NUL/],
    ['// Staff\n[{"login": "a"}]', /^line 1: Nothing may stand before the JSON/],
    ['{"login": "a", "credentials": {"pin": "hunter2"}}', /^line 1: A password goes under/],
    ['{"login": "a", "tags": ["\\u0000"]}', /^line 1: Text must be valid Unicode/],
    ['login,Passwort\n', /"Passwort" is unknown/],
    ['login,Active\n', /"Active" is unknown. Give a status/],
    ['login,admin\n', /grantor admin add/],
    ['login,stauts\n', /Did you mean "status"/],
    ['login,profile.__proto__\n', /Cannot name an attribute/],
    ['login,firstName,first_name\n', /"first_name" repeats/],
    ['login,title\na\n', /^line 2: The header has 2 cells, and this row 1/],
    ['login,title\na,b,c\n', /^line 2: The header has 2 cells, and this row 3/],
    ['login,,title\na,b,c\n', /^line 2: Has a value, but no heading/],
    ['login,mobilePhone\na,4.91512E+11\n', /^line 2: A spreadsheet has rounded/],
    ['login,password\na,hunter2 \n', /^line 2: Begins or ends with a space/],
    ['login,level:json\na,high\n', /^line 2: Must be JSON/],
    ['login,password\na,"two\nlines"\nb,"hunter2\nc,d\n', /^line 4: A quote is never closed/],
    ['login,password\na,"hunter2"x\n', /^line 2: A cell has a stray quote/],
    ['[\n{"login": "a"},\n{"password": hunter2}]', /^line 3: This is not valid JSON/],
    ['[{"login": "a"},', /^line 1: The JSON ends too early/],
    ['[{"login": "a"}, 7]', /^line 1 \(user 2\): This is not a valid JSON object/],
    ['{"login": "a", "profile": {"login": "b"}}', /^line 1: Is given twice/],
    [`{"login": "a", "deep": ${'['.repeat(40)}${']'.repeat(40)}}`, /nested too deeply/],
  ])('%j is refused, and no password is shown', async (content, pattern) => {
    const problems = await problemsIn(content)
    expect(problems).toEqual([expect.stringMatching(pattern)])
    expect(problems[0]).not.toContain('hunter2')
  })

  test.each(['login\n"', '[{"login": "', '{"login": "a"}\n'])(
    'with an endless row after %j is refused',
    async (start) => {
      const problems = await problemsIn(start + 'x'.repeat(400_000), { pieceSize: 65_536 })
      expect(problems).toEqual([expect.stringContaining('longer than 256 KiB')])
    },
  )

  test.each([1, 100])(
    'with two faults is refused for the first, in pieces of %i',
    async (pieceSize) => {
      const problems = await problemsIn(Buffer.from([0xc2, 0x80, 0, 0x80]), { pieceSize })
      expect(problems).toEqual([expect.stringContaining('There is a NUL character')])
    },
  )

  test.each(['\n', '\r\n', '\r'])('with %j for line ends has its fault placed', async (end) => {
    const problems = await problemsIn(`login${end}a${end}\0`, { pieceSize: 1 })
    expect(problems).toEqual([expect.stringMatching(/^line 3: There is a NUL/)])
  })

  test('with an endless row of empty cells is refused there', async () => {
    const content = `login\na\n${','.repeat(400_000)}`
    const problems = await problemsIn(content, { pieceSize: 65_536 })
    expect(problems).toEqual([expect.stringMatching(/^line 3: .*longer than 256 KiB/)])
  })

  test.each([
    'login,title\na,5" or 3"\nb,c\nd,8"\ne\n',
    '{"login": "a"}\n{"login"\n{"login": "b"}\n[]\nno\n',
  ])('is read on after a broken line: %j', async (content) => {
    const places = (await problemsIn(content)).map((problem) => problem.split(':')[0])
    expect(places).toEqual(['line 2', 'line 4', 'line 5'])
  })

  test('keeps the spaces of a password that is in quotes', async () => {
    expect(await read('login,password\na," b "')).toMatchObject([{ user: { password: ' b ' } }])
  })
})

test('no part of a written cell begins a formula, and it reads back as it was', () => {
  const texts = fc.string({ unit: fc.constantFrom(...`=+-@'"; \na`) }).filter(isPlainText)
  fc.assert(
    fc.property(texts, (text) => {
      const parts = toCell(text).split(/[;\n]/)
      expect(parts.filter((part) => /^[ "]*[=+\-@]/.test(part))).toEqual([])
      expect(fromCell(toCell(text))).toBe(text)
    }),
  )
})
