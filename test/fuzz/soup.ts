import fc from 'fast-check'

/** Text that is mostly made of the pieces that a parser looks for. */
export function soup(pieces, filler = fc.string({ unit: 'binary', maxLength: 4 })) {
  const piece = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 8 }, filler)
  return fc.array(piece, { maxLength: 30, size: 'max' }).map((parts) => parts.join(''))
}

/** A sound text with a piece of soup in place of a few of its characters. */
export function spliced(sound, pieces) {
  return fc
    .tuple(sound, fc.nat(), fc.nat(3), fc.constantFrom(...pieces))
    .map(([text, at, cut, piece]) => {
      const start = at % (text.length + 1)
      return text.slice(0, start) + piece + text.slice(start + cut)
    })
}
