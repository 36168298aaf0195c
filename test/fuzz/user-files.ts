import { Readable } from 'node:stream'
import { stringify } from 'csv-stringify/sync'
import fc from 'fast-check'
import { expect } from 'vitest'
import { toCell } from '../../src/cli/user-files/cells.ts'
import { readUsers } from '../../src/cli/user-files/read.ts'
import { soup } from './soup.ts'

const HEADINGS = [
  ...[
    'login',
    'Username',
    'email',
    'First Name',
    'password',
    'groups',
    'status',
    'id',
    'profile.a',
  ],
  ...[
    '__proto__',
    'constructor',
    'profile.__proto__',
    'a:json',
    '__proto__:json',
    'passwordHash',
    '',
  ],
]
const PIECES = [
  ...',,,;\t|""\n\r \'=[]{}:',
  '\r\n',
  '\uFEFF',
  'sep=;',
  'a@example.com',
  'null',
  '{"polluted":1}',
]
const JSON_PIECES = [
  ...'[]{}{}::,,\n',
  '"login"',
  '"profile"',
  '"credentials"',
  '"password"',
  '"groups"',
  '"__proto__"',
  '"a"',
  'null',
  '1',
]

const anyFile = fc.oneof(
  fc
    .tuple(fc.array(fc.constantFrom(...HEADINGS), { maxLength: 4 }), soup(PIECES))
    .map(([headings, rows]) => `${['login', ...headings].join()}\n${rows}`),
  soup([...PIECES, ...HEADINGS]),
  soup(JSON_PIECES).map((text) => `[{${text}`),
  fc
    .dictionary(fc.constantFrom(...HEADINGS, 'profile', 'credentials'), fc.jsonValue())
    .map((user) => JSON.stringify([user])),
  fc.uint8Array(),
)

async function read(content, pieceSize = Infinity) {
  const bytes = Buffer.from(content)
  const pieces = []
  for (let at = 0; at < bytes.length; at += pieceSize)
    pieces.push(bytes.subarray(at, at + pieceSize))
  const rows = []
  for await (const row of readUsers(Readable.from(pieces), { remark() {} })) rows.push(row)
  // A length is an estimate, which depends on the pieces.
  return rows.map(({ length: _length, ...row }) => row)
}

const name = soup([...',;\t|"\n\'=+-@ a'], fc.string({ unit: 'grapheme', maxLength: 3 }))
  .map((text) => text.trim())
  .filter((text) => text !== '' && !/[\0\r]/.test(text))

export const userFiles = {
  'a user file gives rows or problems, however it arrives': fc.asyncProperty(
    anyFile,
    fc.integer({ min: 1, max: 9 }),
    async (content, pieceSize) => {
      expect(JSON.stringify(await read(content, pieceSize))).toBe(
        JSON.stringify(await read(content)),
      )
      expect({}.polluted).toBeUndefined()
    },
  ),

  'a cell lands in its column, however the file is saved': fc.asyncProperty(
    fc.array(name, { minLength: 1, maxLength: 3 }),
    fc.record({
      delimiter: fc.constantFrom(...',;\t|'),
      record_delimiter: fc.constantFrom('\n', '\r\n'),
      bom: fc.boolean(),
    }),
    fc.constantFrom('utf8', 'utf16le'),
    async (names, format, encoding) => {
      const table = [
        ['First Name', 'login'],
        ...names.map((each) => [toCell(each), 'a@example.com']),
      ]
      const text = stringify(table, { ...format, quoted_match: /[\n\t]/ })
      const rows = await read(Buffer.from(text, encoding))
      expect(rows.map(({ user }) => user?.profile.firstName)).toEqual(names)
    },
  ),
}
