import { eraseCustomer } from '../../relay/operator/erase.js';
import { clearEntries, findEntries, importEntries } from '../../relay/operator/lists.js';
import { requireChannel, RefusedError } from '../../relay/operator/refused.js';
import type { Services } from '../../relay/runtime/services.js';
import { listEntries, type ListName, type ListRow } from '../../store/lists.js';
import { fieldProblem, MAX_ERRORS } from './input.js';
import { fromCursor, toPage, twoStrings } from './paging.js';
import { route, type Route } from './route.js';
import { addressList, byAddress, byChannel, listQuery } from './schemas-requests.js';
import { imported, listEntry, listPage } from './schemas-responses.js';
import { viewListEntry } from './views.js';

const NO_CHANNEL = { 404: 'There is no such channel.' };

const rowsAfter = (rows: ListRow[], [digest, business]: readonly string[] = []) =>
  rows.slice(rows.findIndex((row) => row.digest === digest && row.business === business) + 1);

function listRoutes(list: ListName, name: string, words: string): Route[] {
  const path = `/channels/{channel}/${list}`;
  const add = async (services: Services, channel: string, entries: string[], fieldOf: (index: number) => string) => {
    const { added, refusals } = await importEntries(services, { channel, list }, entries);
    if (refusals.length === 0) return { added };
    const errors = refusals.slice(0, MAX_ERRORS).map(({ index, detail }) => ({ field: fieldOf(index), detail }));
    const problem = fieldProblem(400, ...errors);
    if (entries.length > 1)
      problem.message = `Nothing was added: ${refusals.length} of ${entries.length} entries cannot be used. ${problem.message}`;
    throw problem;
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
        const named = { channel: requireChannel(services, params.channel, 'missing').settings.name, list };
        const after = fromCursor(cursor, twoStrings);
        const rows =
          customer === undefined
            ? await listEntries(services.db, named, limit + 1, after)
            : rowsAfter(await findEntries(services, named, customer), after);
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
        Array.isArray(body)
          ? add(services, params.channel, body, (index) => `[${index}]`)
          : add(services, params.channel, body.addresses, (index) => `addresses[${index}]`),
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
        const [entry] = await findEntries(services, { channel, list }, address);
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
        await add(services, params.channel, [params.address], () => 'address');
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
      handle: ({ params: { channel, address } }, { services }) => clearEntries(services, { channel, list }, address),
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
