/** For `sort`. By code units, so the order is the same in every locale and on both databases. */
export function byText<Item>(textOf: (item: Item) => string) {
  return (left: Item, right: Item) => (textOf(left) < textOf(right) ? -1 : 1)
}
