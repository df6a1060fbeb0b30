import { hash } from 'node:crypto';

/** Choices that depend on the seed and their own name alone, so that no race between them changes any. */
export class Dice {
  constructor(private readonly seed: number) {}

  /** From 0 up to 1. */
  roll(name: string): number {
    return hash('sha256', `${this.seed} ${name}`, 'buffer').readUInt32BE() / 2 ** 32;
  }

  between(name: string, least: number, most: number): number {
    return least + Math.floor(this.roll(name) * (most - least + 1));
  }

  shuffled<Item>(name: string, items: readonly Item[]): Item[] {
    return items
      .map((item, index) => ({ item, place: this.roll(`${name} ${index}`) }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item);
  }
}
