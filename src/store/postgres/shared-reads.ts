import type { Sql, Value } from '../sql.js';
import type { Connect } from './connections.js';
import { Session } from './session.js';

/** Reads that are asked for while a connection is being fetched all go on it, in one round trip. */
export class SharedReads implements Pick<Sql, 'one'> {
  #next: { reads: ((session: Session) => Promise<unknown>)[]; results: Promise<unknown[]> } | undefined;

  constructor(private readonly connect: Connect) {}

  async one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    const { reads, results } = (this.#next ??= this.#gather());
    const index = reads.push((session) => session.one(text, ...values)) - 1;
    return (await results)[index] as Row | undefined;
  }

  #gather() {
    const reads: ((session: Session) => Promise<unknown>)[] = [];
    const close = () => {
      if (this.#next?.reads === reads) this.#next = undefined;
    };
    const results = Session.borrow(this.connect, (session) => {
      close();
      return Promise.all(reads.map((read) => read(session)));
    });
    return { reads, results: results.finally(close) };
  }
}
