import { Card, Copyable, Empty } from '../../parts/blocks.tsx'
import type { Connection } from '../connection.ts'
import { callbackOf } from '../env-file.ts'
import { goService, goTool, goWebApp } from './go.ts'
import { grantorService, grantorTool, grantorWebApp } from './grantor-client.ts'
import { oktaBrowserApp, oktaService, oktaWebApp } from './okta.ts'
import { DEMANDS, type Demand, demandsOf, type Snippet } from './snippet.ts'
import { springService, springWebApp } from './spring.ts'

const AND = new Intl.ListFormat('en')

export function Snippets({ connection }: { connection: Connection }) {
  const snippets = writersFor(connection).map((write) => write(connection))
  const demands = demandsOf(connection)
  return (
    <Card title="Code" lead="Each is a whole program that reads the .env above.">
      {snippets.length === 0 ? (
        <Empty title="No snippet fits this app">
          They are for client credentials, and for the authorization code with a redirect to an http
          or https path. Give the values above to any OAuth library.
        </Empty>
      ) : (
        <div class="snippets">
          {snippets.map((snippet, index) => (
            <details key={snippet.library} name="snippet" open={index === 0}>
              <summary>{snippet.library}</summary>
              <Program snippet={snippet} demands={demands} />
            </details>
          ))}
        </div>
      )}
    </Card>
  )
}

function writersFor(connection: Connection): ((connection: Connection) => Snippet)[] {
  const { client, grantType } = connection
  if (grantType === 'client_credentials') {
    return [grantorService, oktaService, goService, springService]
  }
  if (grantType !== 'authorization_code' || !callbackOf(connection)) return []
  if (client.type === 'spa') return [oktaBrowserApp]
  if (client.type === 'native') return [grantorTool, goTool]
  return [grantorWebApp, oktaWebApp, goWebApp, springWebApp]
}

/** Code that the server would refuse is not shown. */
function Program({ snippet, demands }: { snippet: Snippet; demands: Demand[] }) {
  const { library, note, files, commands, abilities } = snippet
  const unmet = demands.filter((demand) => !abilities.includes(demand))
  if (unmet.length > 0) {
    const missing = AND.format(unmet.map((demand) => DEMANDS[demand]))
    return <p class="note">The app’s settings call for {missing}, which this snippet lacks.</p>
  }
  return (
    <div class="stack">
      {note && <p class="note">{note}</p>}
      {[...Object.entries(files), ['Run it', commands] as const].map(([name, text]) => (
        <figure key={name}>
          <figcaption>{name}</figcaption>
          <Copyable label={`${library}: ${name}`} text={text} isBlock />
        </figure>
      ))}
    </div>
  )
}
