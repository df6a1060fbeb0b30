import { expect, test } from 'vitest';
import { ADMIN_TOKEN, startHarness } from '../support/harness.js';
import { MARKUP, scrollsSideways, textsOf, useBrowser } from './support.js';

const open = useBrowser();

test("the console shows a hand-over's value as text", async () => {
  const harness = await startHarness();
  const value = { va_LastTopic: 'Refunds', va_Phrases: ['I was charged twice', MARKUP], id: 'a'.repeat(90), tier: 0 };
  (await harness.open()).say({ type: 'event', name: 'handoff.initiate', value });
  const page = await open(`${harness.url}/console#/conversations/1`);
  await page.getByLabel('Admin token').fill(ADMIN_TOKEN);
  await page.keyboard.press('Enter');

  await textsOf(page.locator('.handoff dd')).toEqual(['Refunds', `I was charged twice\n${MARKUP}`, value.id, '0']);
  expect(await scrollsSideways(page)).toBe(false);
});
