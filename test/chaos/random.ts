import { hash } from 'node:crypto';

/** Random values that depend only on the seed and their name, so the order of the calls changes none of them. */
export class SeededRandom {
  constructor(private readonly seed: number) {}

  /** From 0 up to 1. */
  fraction(name: string): number {
    return hash('sha256', `${this.seed} ${name}`, 'buffer').readUInt32BE() / 2 ** 32;
  }

  between(name: string, min: number, max: number): number {
    return min + Math.floor(this.fraction(name) * (max - min + 1));
  }

  shuffled<Item>(name: string, items: readonly Item[]): Item[] {
    return items
      .map((item, index) => ({ item, position: this.fraction(`${name} ${index}`) }))
      .sort((a, b) => a.position - b.position)
      .map(({ item }) => item);
  }
}
