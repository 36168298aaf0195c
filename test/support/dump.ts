/** The rows of every table by its name, in an order that doesn't depend on the database. */
export async function dumpTables(queries) {
  const dump = {}
  for (const { name } of await queries.introspection.getTables()) {
    const rows = await queries.selectFrom(name).selectAll().execute()
    dump[name] = rows.sort((left, right) =>
      JSON.stringify(left).localeCompare(JSON.stringify(right)),
    )
  }
  return dump
}
