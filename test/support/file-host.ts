import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../adapters/support.js';
import { deliver, startChat } from './chat.js';

/** Bytes in which a chunk that is lost, doubled or out of place shows. */
export function patterned(size) {
  const bytes = Buffer.alloc(size + 4);
  for (let at = 0; at < size; at += 4) bytes.writeUInt32BE(at, at);
  return bytes.subarray(0, size);
}

/** Writes the bytes in equal pieces, with a wait after each, and leaves the response open. */
export async function trickle(response, bytes, pieces, waitMs) {
  const step = Math.ceil(bytes.length / pieces);
  for (let at = 0; at < bytes.length && !response.destroyed; at += step) {
    response.write(bytes.subarray(at, at + step));
    await sleep(waitMs);
  }
}

/** A chat on a `webhook` channel whose files come from a server that the test controls. */
export async function startChatWithFileHost(handle, { channelSettings, ...options } = {}) {
  const host = await serve(handle);
  const harness = await startChat({
    provider: 'webhook',
    channelSettings: { mediaHosts: [host.origin], ...channelSettings },
    ...options,
  });
  let count = 0;
  const sendFile = (path = '/file') =>
    deliver(harness, {
      type: 'message',
      data: {
        id: `file-${count++}`,
        from: harness.chat.userId,
        to: harness.provider.businessOf(),
        files: [{ url: host.origin + path, contentType: 'video/mp4' }],
      },
    });
  return { ...harness, host, sendFile };
}
