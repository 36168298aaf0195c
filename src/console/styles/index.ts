import apps from '../apps/apps.css?raw'
import audit from '../audit/audit.css?raw'
import documents from '../documents/documents.css?raw'
import overview from '../overview/overview.css?raw'
import people from '../people/people.css?raw'
import servers from '../servers/servers.css?raw'
import blocks from './blocks.css?raw'
import buttons from './buttons.css?raw'
import fields from './fields.css?raw'
import frame from './frame.css?raw'
import pageHead from './page-head.css?raw'
import table from './table.css?raw'

export const STYLES = [
  frame,
  pageHead,
  fields,
  buttons,
  blocks,
  table,
  people,
  apps,
  audit,
  servers,
  documents,
  overview,
].join('')
