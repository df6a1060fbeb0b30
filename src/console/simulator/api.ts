import type { Command, Entry, Setup } from '../../cli/demo/simulator/protocol.js';
import { request } from '../common/request.js';

export type { Entry, Setup };
export type { Switches } from '../../cli/demo/simulator/protocol.js';
export type EntryOf<Kind extends Entry['kind']> = Extract<Entry, { kind: Kind }>;

export const relayUrl = (path: string) => new URL(`../../${path}`, import.meta.url);

export const fetchSetup = () => request<Setup>('GET', relayUrl('simulator/api/setup'));

let last: Promise<unknown> = Promise.resolve();

/** One at a time, so that quick messages arrive in the order in which they were typed. */
export function send(json: Command): Promise<unknown> {
  const post = () => request('POST', relayUrl('simulator/api/commands'), { json });
  return (last = last.then(post, post));
}

/** Each connection first replays the entries so far. */
export function subscribeToFeed(onEntry: (entry: Entry) => void, onConnection: (open: boolean) => void): void {
  const source = new EventSource(relayUrl('simulator/api/feed'));
  source.onmessage = ({ data }: MessageEvent<string>) => onEntry(JSON.parse(data) as Entry);
  source.onopen = () => onConnection(true);
  source.onerror = () => onConnection(false);
}
