/**
 * How long each of some values has stayed the same, in heartbeats of this node. It needs no clock, so it is right
 * when a clock is stepped or the nodes' clocks differ, and it starts again when this node does.
 */
export class Ages {
  #known = new Map<string, { value: unknown; age: number }>();

  /** Called once in each heartbeat. Keys that are left out are forgotten. */
  observe(values: Iterable<readonly [key: string, value: unknown]>): void {
    this.#known = new Map(Array.from(values, ([key, value]) => [key, { value, age: this.of(key, value) + 1 }]));
  }

  /** 0 for a value that was not the last one observed. */
  of(key: string, value: unknown): number {
    const known = this.#known.get(key);
    return known && known.value === value ? known.age : 0;
  }
}
