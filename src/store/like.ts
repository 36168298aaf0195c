import { type Expression, type SqlBool, sql } from 'kysely'

/** SQLite ignores the case of ASCII letters in it, and PostgreSQL does not. */
export function like(column: string | Expression<string>, pattern: string) {
  const subject = typeof column === 'string' ? sql.ref(column) : column
  return sql<SqlBool>`${subject} like ${pattern} escape '!'`
}

/** A part of a pattern that stands for this very text. */
export function literally(text: string): string {
  return text.replaceAll(/[!%_]/g, '!$&')
}
