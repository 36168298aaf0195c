import { hash } from 'node:crypto'
import { USER } from '../cast.js'
import * as members from './members.js'

const stored = (token) => hash('sha256', token, 'base64url')

/** Inserts copies of a row that the server wrote, so only the columns that differ are known here. */
function copy(database, table, model, count, changesOf) {
  // Building an index once is far quicker than keeping it up to date.
  const indexes = database
    .prepare("select name, sql from sqlite_master where type = 'index' and tbl_name = ?")
    .all(table)
    .filter(({ sql }) => sql !== null)
  for (const { name } of indexes) database.exec(`drop index "${name}"`)

  const columns = Object.keys(model)
  const insert = database.prepare(
    `insert into ${table} (${columns}) values (${columns.map(() => '?')})`,
  )
  for (let number = 0; number < count; number += 1) {
    const changes = changesOf(number)
    insert.run(...columns.map((column) => (column in changes ? changes[column] : model[column])))
  }
  for (const { sql } of indexes) database.exec(sql)
}

function userChanges(number, profile) {
  const id = members.userIdOf(number)
  const login = `${id}@example.com`
  return {
    id,
    login,
    login_key: login,
    short_login_key: id,
    email_key: login,
    profile: profile.replaceAll(USER.login, login),
    managed_by: 'api',
    configured_password_hash: null,
  }
}

function grantChanges(number, sizes) {
  const { clientNumber, serverNumber } = members.partiesOfGrant(number, sizes)
  return {
    id: members.grantIdOf(number),
    user_id: members.userIdOf(number),
    client_id: members.clientIdOf(clientNumber),
    server_id: members.serverIdOf(serverNumber),
    session_id: number < sizes.sessions ? members.sessionIdOf(number) : null,
  }
}

/** Multiplies the one sign-in that the database holds: its user, session, grant and refresh token. */
export function copySignIn(database, sizes) {
  const first = (query, ...values) => database.prepare(`select * from ${query}`).get(...values)
  const user = first('users where login = ?', USER.login)
  const membership = first('group_members where user_id = ?', user.id)

  database.exec('pragma synchronous = off; pragma cache_size = -1000000; begin')
  copy(database, 'users', user, sizes.users, (number) => userChanges(number, user.profile))
  copy(database, 'group_members', membership, sizes.users, (number) => ({
    user_id: members.userIdOf(number),
  }))
  copy(database, 'sessions', first('sessions'), sizes.sessions, (number) => ({
    id: members.sessionIdOf(number),
    user_id: members.userIdOf(number),
    token_hash: stored(members.sessionTokenOf(number)),
  }))
  copy(database, 'grants', first('grants'), sizes.users, (number) => grantChanges(number, sizes))
  copy(database, 'refresh_tokens', first('refresh_tokens'), sizes.users, (number) => ({
    hash: stored(members.refreshTokenOf(number)),
    grant_id: members.grantIdOf(number),
  }))
  // Synced now, so that the disk is not still busy with it in the first rounds.
  database.exec('commit; pragma synchronous = full; pragma wal_checkpoint(truncate)')
}
