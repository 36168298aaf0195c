import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, test } from 'vitest'
import { displayMessage, eventTypesSaying } from '../../src/audit/event-types.ts'
import { buildProgram } from '../../src/cli/program.ts'
import { configJsonSchema } from '../../src/config/json-schema.ts'
import { ROOT } from '../support/root.ts'

// Each test writes a page from the source, and fails if the committed one differs.

function expectPage(name, title, lead, sections) {
  const note = '<!-- Made from the source by `npm run reference`. -->'
  const text = `${[note, `# ${title}`, lead, ...sections].join('\n\n')}\n`
  return expect(text).toMatchFileSnapshot(join(ROOT, 'docs/reference', name))
}

const code = (text) => (text === undefined ? '' : `\`${text}\``)

function table(headings, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n')
}

function* commandSections(command, path) {
  // A command that only groups others has no options.
  if (command.parent && (command.commands.length === 0 || command.options.length > 0)) {
    const usage = command.registeredArguments.map((argument) => {
      const name = argument.name() + (argument.variadic ? '...' : '')
      return argument.required ? `<${name}>` : `[${name}]`
    })
    yield `## ${code([path, ...usage].join(' '))}`
    yield `${command.description().replace(/^./, (letter) => letter.toUpperCase())}.`
    const help = command.createHelp()
    const rows = command.options.map((option) => [
      code(option.flags),
      help.optionDescription(option),
    ])
    if (rows.length > 0) yield table(['Flag', 'Meaning'], rows)
  }
  for (const sub of command.commands) yield* commandSections(sub, `${path} ${sub.name()}`)
}

test('the command reference is that of the commands', async () => {
  const lead = 'Every command and flag. [Commands](../commands.md) shows how they are used.'
  await expectPage('commands.md', 'Command reference', lead, [
    ...commandSections(buildProgram(), 'grantor'),
  ])
})

const formsOf = (node) =>
  (node.anyOf ?? node.oneOf ?? []).filter((form) => form.pattern !== '\\$\\{')

function typeOf(node) {
  const choices = node.enum ?? (node.const === undefined ? undefined : [node.const])
  if (choices) return choices.length > 8 ? 'a name' : choices.map(code).join(', ')
  const forms = new Set(formsOf(node).map((form) => typeOf({ type: node.type, ...form })))
  if (forms.size > 0) return [...forms].join(' or ')
  if (node.type !== 'array') return node.type ?? 'any'
  return `list of ${typeOf(node.items).replace(/^(?:a )?(name|string|object)$/, '$1s')}`
}

function* keyRows(node, path) {
  for (const form of formsOf(node)) yield* keyRows(form, path)
  if (node.items) yield* keyRows(node.items, `${path}[]`)
  for (const [key, member] of Object.entries(node.properties ?? {})) {
    const usual = node.required?.includes(key) ? 'required' : code(JSON.stringify(member.default))
    const isSection = member.properties || member.items?.properties
    const at = path ? `${path}.${key}` : key
    yield [
      code(at),
      typeOf(member),
      isSection && usual !== 'required' ? '' : usual,
      member.description ?? '',
    ]
    yield* keyRows(member, at)
  }
}

const KEY_HEADINGS = ['Key', 'Value', 'Default', 'Meaning']

/** For an entry whose keys depend on its `type`: each row once, with the types that have it. */
function tableByType(forms) {
  const namesOf = (form) => formsOf(form.properties.type)[0].enum
  const allTypes = forms.flatMap(namesOf)
  const describe = (types) => {
    const others = allTypes.filter((type) => !types.includes(type))
    if (others.length === 0) return 'all'
    return others.length === 1 ? `all but ${code(others[0])}` : types.map(code).join(', ')
  }

  const rows = new Map()
  for (const form of forms) {
    const { type, ...properties } = form.properties
    for (const row of keyRows({ ...form, properties }, '')) {
      const earlier = rows.get(String(row))?.types ?? []
      rows.set(String(row), { row, types: [...earlier, ...namesOf(form)] })
    }
  }
  const cells = [...rows.values()].map(({ row, types }) => [...row, describe(types)])
  const keys = cells.map(([key]) => key)
  cells.sort(([one], [other]) => keys.indexOf(one) - keys.indexOf(other))
  const typeRow = [code('type'), allTypes.map(code).join(', '), 'required', '', 'all']
  return table([...KEY_HEADINGS, 'Types'], [typeRow, ...cells])
}

function keyTable(entry) {
  const forms = formsOf(entry)
  return forms.length > 0 ? tableByType(forms) : table(KEY_HEADINGS, [...keyRows(entry, '')])
}

test('the config reference is that of the schema', async () => {
  const { $schema, ...sections } = configJsonSchema().properties
  const parts = Object.entries(sections).flatMap(([key, node]) => {
    const about = [node.items && 'A list.', node.description].filter(Boolean).join(' ')
    return [`## ${code(key)}`, about, keyTable(node.items ?? node)].filter(Boolean)
  })
  const lead =
    'Every key of `grantor.yaml`. [Configuration](../configuration.md) explains the file.'
  await expectPage('configuration.md', 'Config reference', lead, parts)
})

test('the list of audit events is that of the log', async () => {
  const types = eventTypesSaying('').sort()
  const prefix = 'app.oauth2.as.'
  const ofServers = types.filter((type) => type.startsWith(prefix))
  const ofOrgServer = ofServers.map((type) => type.replace('.as.', '.'))
  const others = types.filter((type) => !ofServers.includes(type) && !ofOrgServer.includes(type))
  const tableOf = (listed) =>
    table(
      ['`eventType`', '`displayMessage`'],
      listed.map((type) => [code(type), displayMessage(type)]),
    )

  await expectPage('events.md', 'Audit events', 'Every type in the [audit log](../audit-log.md).', [
    '## Of an authorization server',
    'At the org server, these types have no `.as`.',
    tableOf(ofServers),
    '## Others',
    tableOf(others),
  ])
})

function exportsOf(file) {
  const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest)
  const names = source.statements.flatMap(({ exportClause, isTypeOnly }) =>
    exportClause.elements.map((item) => ({
      name: item.name.text,
      isType: isTypeOnly || item.isTypeOnly,
    })),
  )
  const listOf = (wanted) =>
    names
      .filter(({ isType }) => isType === wanted)
      .map(({ name }) => code(name))
      .sort()
      .join(', ')
  return [listOf(false), listOf(true)]
}

test('the public exports are those that are promised', async () => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  const rows = Object.entries(exports).map(([path, { types }]) => {
    const file = types?.replace('./dist/types', join(ROOT, 'src')).replace('.d.ts', '.ts')
    return [code(join('grantor', path)), ...(file ? exportsOf(file) : ['', ''])]
  })
  const lead = 'A program that is written against these works in every later release.'
  await expectPage('exports.md', 'Public exports', lead, [
    table(['Import', 'Values', 'Types'], rows),
  ])
})
