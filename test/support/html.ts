const ENTITIES = { amp: '&', quot: '"', lt: '<', gt: '>' }

export const unescaped = (html) =>
  html?.replaceAll(/&(amp|quot|lt|gt);/g, (_, name) => ENTITIES[name])

export const attributeOf = (tag, name) => unescaped(new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1])

/** What a person reads in the page's main part. */
export function wordsOn(page) {
  return unescaped(/<main.*<\/main>/s.exec(page.text)[0].replaceAll(/<[^>]*>/g, ''))
}
