/** The part of xhr2 that the chat uses. The package has no types of its own. */
declare module 'xhr2' {
  import type { Agent } from 'node:http';

  export default class XMLHttpRequest {
    static readonly DONE: number;
    readonly readyState: number;
    readonly status: number;
    readonly response: unknown;
    open(method: string, url: string): void;
    abort(): void;
    getResponseHeader(name: string): string | null;
    addEventListener(type: 'readystatechange', listener: () => void): void;
    nodejsSet(options: { httpAgent: Agent; httpsAgent: Agent }): void;
  }
}
