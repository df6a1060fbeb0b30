// A custom adapter as the first release documents one. Do not update it: it must keep working as it is.
// The caller decides everything: a header holds the result of `verify`, and the body holds the events.
import { z } from 'zod';

export default {
  name: 'scripted',
  settings: z.object({ url: z.string() }),
  transports: { sms: { textLimit: 1600, markup: 'plain', sms: true, receipts: true } },
  verify({ headers }) {
    if (headers.verify === 'throw') throw new Error('A bug in the adapter');
    return headers.verify ?? 'genuine';
  },
  parse: ({ body }) => JSON.parse(body),
  handshake: ({ url }) => (url.endsWith('?challenge') ? { status: 200 } : undefined),
  async send(message, { http, settings }) {
    const answer = await http({ method: 'POST', url: settings.url, json: message });
    return JSON.parse(answer.body);
  },
  missed: async () => ({ kind: 'listed', messages: [textFrom('+447700900001', 'Missed')] }),
};

export function textFrom(address, text) {
  const content = { type: 'text', text };
  return { kind: 'message', id: text, transport: 'sms', business: '+447700900000', customer: { address }, content };
}
