// Breaks one promise on purpose, to show that the checker notices. The harness loads this file into each relay process
// with `node --import`, and names the promise in the URL's query. The product knows nothing of it.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const built = (path) => import(`../../dist/src/${path}.js`);
const ingest = async () => (await built('relay/inbound/ingest')).Ingest;
const client = async () => (await built('directline/client')).DirectLineClient;

function wrap({ prototype }, method, replacement) {
  const original = prototype[method];
  prototype[method] = function (...args) {
    return replacement(original.bind(this), ...args);
  };
}

export const sabotages = {
  async 'acknowledge-before-commit'() {
    wrap(await ingest(), 'store', async (store, ...args) => {
      sleep(500)
        .then(() => store(...args))
        .catch(() => {});
      return ['stored'];
    });
  },

  async 'forget-webhook-ids'() {
    wrap(await ingest(), 'store', (store, channel, events, ...rest) =>
      store(
        channel,
        events.map((event) => ({ ...event, id: randomUUID() })),
        ...rest,
      ),
    );
  },

  async 'repost-without-looking'() {
    wrap(await client(), 'post', async (post, ...args) => {
      const outcome = await post(...args);
      return outcome.kind === 'unknown' ? { ...outcome, kind: 'retry' } : outcome;
    });
  },

  async 'post-without-waiting'() {
    let posts = 0;
    wrap(await client(), 'post', async (post, ...args) => {
      if (++posts % 10 !== 0) return post(...args);
      void sleep(2000).then(() => post(...args));
      return { kind: 'ok' };
    });
  },

  async 'watermark-before-replies'() {
    let reads = 0;
    wrap(await client(), 'read', async (read, ...args) => {
      const outcome = await read(...args);
      return outcome.activities?.length && ++reads % 10 === 0 ? { ...outcome, activities: [] } : outcome;
    });
  },

  async 'forget-conversations'() {
    let posts = 0;
    wrap(await client(), 'post', async (post, ...args) =>
      ++posts % 25 === 0 ? { kind: 'gone', cause: 'Forgotten.' } : post(...args),
    );
  },
};

await sabotages[new URL(import.meta.url).search.slice(1)]?.();
