import { expect } from 'vitest';
import { writeTo } from '../../store/support.js';
import { ADMIN_TOKEN, startHarness, startNode } from '../../support/harness.js';
import { startDatabaseProxy } from './database-proxy.js';

export const phoneNumbers = (count) => Array.from({ length: count }, (_, index) => `+447700900${200 + index}`);

/** A harness whose nodes the test starts itself, each with a proxy of its own to the database. */
export async function startCluster({ timing, ...options } = {}) {
  const harness = await startHarness(options);
  await harness.stop();
  return Object.assign(harness, {
    async addNode({ dropsNotifications = false, config = {}, ...own } = {}) {
      const proxy = Object.assign(await startDatabaseProxy(harness.config.store), { dropsNotifications });
      const logs = [];
      const node = await startNode(
        { ...harness.config, ...config, store: proxy.store },
        {
          timing: { ...timing, ...own.timing },
          logs: { push: (entry) => (logs.push(entry), harness.logs.push(entry)) },
        },
      );
      return { ...node, proxy, logs, load: () => loadOf(node) };
    },
    /** Each customer writes to the node, and gets the bot's answer. */
    async exchange(node, everyone, text) {
      for (const from of everyone) expect(await writeTo(harness, node, from, text)).toBe(200);
      for (const from of everyone) await expect.poll(() => harness.customerGot(from)).toContain(`You said: ${text}`);
      await harness.drained();
    },
  });
}

/** The open conversations that a node owns. */
async function loadOf({ url }) {
  const metrics = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } })).text();
  return [...metrics.matchAll(/^relay_\w*conversations\w*\{.*\} (\d+)$/gm)].reduce((sum, [, n]) => sum + Number(n), 0);
}
