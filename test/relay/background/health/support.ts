import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { startHook, startOperatorHarness } from '../../../http/api/support.js';
import { ADA, ADMIN_TOKEN, startNode } from '../../../support/harness.js';

const HEARTBEAT = 25;

export const heartbeats = (count) => sleep(count * HEARTBEAT);

/** What an operator sees on one node. */
function viewOf(url) {
  const get = (path) => fetch(url + path, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  const status = async () => (await get('/api/v1/status')).json();
  return {
    status,
    problems: async () => (await status()).problems,
    kinds: async () => (await status()).problems.map(({ kind }) => kind),
    channel: async () => (await status()).channels[0],
    gauges: async () => (await (await get('/metrics')).text()).match(/^relay_problems\{.*$/gm) ?? [],
  };
}

/** A harness with a quick heartbeat, whose problems are notified to a hook. */
export async function startWatched({ settings, ...options } = {}) {
  const hook = await startHook();
  const timing = { heartbeat: HEARTBEAT, ...options.timing };
  const notify = [{ ...hook.entry, events: ['problem.raised', 'problem.resolved'] }];
  const harness = await startOperatorHarness({ ...options, timing, settings: { notify, ...settings } });
  const told = () => hook.accepted().map(({ type, data }) => `${type} ${data.kind}`);
  return Object.assign(harness, viewOf(harness.url), {
    hook,
    told,
    alarms: (alarm) => harness.logs.filter((line) => line.alarm === alarm),
    /** PostgreSQL only. */
    async addNode(config) {
      const node = await startNode({ ...harness.config, ...config }, { timing, logs: harness.logs });
      return { ...node, ...viewOf(node.url) };
    },
    /** Sends webhooks that are signed for another URL. */
    async forge(count, node = harness) {
      for (let sent = 0; sent < count; sent++) {
        const webhook = harness.provider.compose({ from: ADA, text: 'Hello' });
        const forged = harness.provider.sign(webhook.body, { url: 'https://elsewhere.example.com/webhooks/care' });
        expect(await harness.provider.deliver({ ...forged, url: `${node.url}/webhooks/care` })).toBe(401);
      }
    },
    /** The problem is gone from everywhere, and was notified once as raised and once as resolved. */
    async expectResolved(kind) {
      await expect.poll(told).toEqual([`problem.raised ${kind}`, `problem.resolved ${kind}`]);
      expect(await harness.problems()).toEqual([]);
      expect(await harness.gauges()).toEqual([]);
    },
  });
}
