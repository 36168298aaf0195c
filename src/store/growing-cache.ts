import { LRUCache } from 'lru-cache'

/** Keeps the `max` entries last used. Given `max` itself, the library would make room for all at once. */
export function growingCache<Value extends {}>(max: number): LRUCache<string, Value> {
  return new LRUCache({ maxSize: max, sizeCalculation: () => 1 })
}
