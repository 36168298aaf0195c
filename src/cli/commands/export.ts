import { configText } from '../../config/export/config-text.ts'
import { storedConfig } from '../../config/export/stored-config.ts'
import { logoFileName } from '../../config/logo.ts'
import type { StorageOptions } from '../../server/storage.ts'
import { commandAuthor } from '../database/author.ts'
import { withServices } from '../database/services.ts'
import { requireEmptyFolder, writePrivately } from '../new-folder.ts'

export async function exportConfig(folder: string, options: StorageOptions): Promise<void> {
  await requireEmptyFolder(folder)
  // As an edit, it sees no change half made, and the audit log tells who took the secrets.
  const { config, blocked, logo } = await withServices(options, (services) =>
    services.provisioning.edit(commandAuthor(services), 'api', (edit) => {
      edit.record({ type: 'system.config.export', targets: [] })
      return storedConfig(edit, edit.tx)
    }),
  )
  const { yaml, env } = configText(config)
  const image = logo && 'base64' in logo ? logo : undefined
  await writePrivately(folder, {
    'grantor.yaml': yaml,
    '.env': env.text(),
    ...(image && { [logoFileName(image)]: Buffer.from(image.base64, 'base64') }),
  })
  console.log(`Wrote grantor.yaml to ${folder}, and its secrets to .env there.`)
  console.log('Users who are not in a config file are data: `grantor users export` lists them.')
  if (blocked.length === 0) return
  console.log('Deactivate these apps again in a new database, which would admit their documents:')
  for (const url of blocked) console.log(`  ${url}`)
}
