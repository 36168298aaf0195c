/** Such as `1 user` and `1,200 users`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${count === 1 ? one : many}`
}

export function countedPeople(count: number): string {
  return counted(count, 'person', 'people')
}

export function grouped(count: number): string {
  return count.toLocaleString('en-US')
}
