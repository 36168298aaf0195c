import { DatabaseSync } from '@photostructure/sqlite'

/** Working room on disk, for more data than memory should hold. SQLite deletes it, even after a crash. */
export class Scratch<Item> {
  readonly #database = openTemporary()
  readonly #claim = this.#database.prepare('insert or ignore into claims values (?, ?)')
  readonly #claimant = this.#database.prepare('select claimant from claims where name = ?')
  readonly #put = this.#database.prepare('insert or replace into items values (?, ?)')
  readonly #range = this.#database.prepare(
    'select item from items where place >= ? order by place limit ?',
  )
  #size = 0

  get size(): number {
    return this.#size
  }

  /** Returns who claimed the name before, if anybody did. */
  claim(name: string, claimant: string): string | undefined {
    if (this.#claim.run(name, claimant).changes > 0) return undefined
    return String(this.#claimant.get(name).claimant)
  }

  add(item: Item): void {
    this.replace(this.#size, item)
    this.#size += 1
  }

  replace(place: number, item: Item): void {
    this.#put.run(place, JSON.stringify(item))
  }

  /** The items in the order in which they were added. `start` is the place of a batch's first. */
  *batches(size: number): Generator<{ start: number; items: Item[] }> {
    for (let start = 0; start < this.#size; start += size) {
      const rows: { item: string }[] = this.#range.all(start, size)
      yield { start, items: rows.map(({ item }) => JSON.parse(item)) }
    }
  }

  close(): void {
    this.#database.close()
  }
}

function openTemporary() {
  // An empty name asks for a private file. Nothing is ever committed, which spares the writes.
  const database = new DatabaseSync('')
  database.exec(`
    pragma journal_mode = off;
    create table claims (name text primary key, claimant text) without rowid;
    create table items (place integer primary key, item text);
    begin
  `)
  return database
}
