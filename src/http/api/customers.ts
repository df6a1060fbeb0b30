import { eraseCustomer } from '../../relay/operator/erase.js';
import { requireChannel, RefusedError } from '../../relay/operator/refused.js';
import type { Services } from '../../relay/runtime/services.js';
import { addAllToList, EVERY_BUSINESS, listEntries, removeFromList, type ListName } from '../../store/lists.js';
import { fromCursor, toPage, twoStrings } from './paging.js';
import { route, type Route } from './route.js';
import { addressList, byAddress, byChannel, listQuery } from './schemas-requests.js';
import { imported, listEntry, listPage } from './schemas-responses.js';
import { viewListEntry } from './views.js';

/** An import is stored in commits of this many, so that webhooks are answered in between. */
const IMPORT_BATCH = 500;
const NO_CHANNEL = { 404: 'There is no such channel.' };

function listRoutes(list: ListName, name: string, words: string): Route[] {
  const path = `/channels/{channel}/${list}`;
  const listOf = (services: Services, channel: string) => {
    requireChannel(services, channel, 'missing');
    return { channel, list };
  };
  const add = async (services: Services, channel: string, addresses: string[]) => {
    const named = listOf(services, channel);
    let added = 0;
    for (let at = 0; at < addresses.length; at += IMPORT_BATCH) {
      const some = addresses.slice(at, at + IMPORT_BATCH);
      added += await services.db.write((tx) => addAllToList(tx, channel, list, some));
    }
    services.log.info({ ...named, added }, 'addresses listed by an operator');
    return { added };
  };

  return [
    route({
      id: `list${name}s`,
      method: 'get',
      path,
      summary: `List the ${words}`,
      request: { params: byChannel, query: listQuery },
      status: 200,
      response: listPage,
      problems: NO_CHANNEL,
      async handle({ params, query: { customer, limit, cursor } }, { services }) {
        const filter = { ...listOf(services, params.channel), address: customer };
        const rows = await listEntries(services.db, filter, limit + 1, fromCursor(cursor, twoStrings));
        const { items, next } = toPage(rows, limit, ({ digest, business }) => [digest, business]);
        return { items: items.map(viewListEntry), next };
      },
    }),
    route({
      id: `import${name}s`,
      method: 'put',
      path,
      summary: `Add many addresses to the ${words}, keeping those already there`,
      request: { params: byChannel, body: addressList },
      status: 200,
      response: imported,
      problems: NO_CHANNEL,
      handle: ({ params, body }, { services }) =>
        add(services, params.channel, Array.isArray(body) ? body : body.addresses),
    }),
    route({
      id: `get${name}`,
      method: 'get',
      path: `${path}/{address}`,
      summary: `Look up an address in the ${words}`,
      request: { params: byAddress },
      status: 200,
      response: listEntry,
      problems: { 404: 'The address is not listed, or there is no such channel.' },
      async handle({ params: { channel, address } }, { services }) {
        const [entry] = await listEntries(services.db, { ...listOf(services, channel), address }, 1);
        if (!entry) throw new RefusedError('missing', 'address', `It is not among the ${words}.`);
        return viewListEntry(entry);
      },
    }),
    route({
      id: `add${name}`,
      method: 'put',
      path: `${path}/{address}`,
      summary: `Add an address to the ${words}`,
      request: { params: byAddress },
      status: 204,
      response: undefined,
      problems: NO_CHANNEL,
      async handle({ params }, { services }) {
        await add(services, params.channel, [params.address]);
      },
    }),
    route({
      id: `clear${name}`,
      method: 'delete',
      path: `${path}/{address}`,
      summary: `Take an address out of the ${words}`,
      request: { params: byAddress },
      status: 204,
      response: undefined,
      problems: NO_CHANNEL,
      async handle({ params: { channel, address } }, { services }) {
        const key = { ...listOf(services, channel), address, business: EVERY_BUSINESS };
        const removed = await services.db.write((tx) => removeFromList(tx, key));
        services.log.info({ channel, list, removed }, 'address cleared by an operator');
      },
    }),
  ];
}

export const customerRoutes = [
  route({
    id: 'eraseCustomer',
    method: 'delete',
    path: '/channels/{channel}/customers/{address}',
    summary: 'Erase a customer, and send the bot deleteUserData',
    request: { params: byAddress },
    status: 204,
    response: undefined,
    problems: { 404: 'Nothing is stored under this address on this channel.' },
    handle: ({ params }, processor) => eraseCustomer(processor, params.channel, params.address),
  }),
  ...listRoutes('opt-outs', 'OptOut', 'opt-outs'),
  ...listRoutes('blocked', 'BlockedSender', 'blocked senders'),
];
