import { expect, test } from 'vitest';
import { ADA, BEN, startHarness } from '../../support/harness.js';
import { gate } from '../../support/helpers.js';
import { postgresUrl, queryStore } from '../../support/stores.js';

const texts = Array.from({ length: 14 }, (_, index) => `message ${index}`);

test("a long inbox takes turns with another customer's", async () => {
  const turn = gate();
  const heard = [];
  const harness = await startHarness({ settings: { limits: { posts: 1 } }, bot: null });
  await harness.open('Hello', ADA);
  await harness.open('Hello', BEN);
  harness.directLine.bot = async ({ text }) => {
    heard.push(text);
    await turn.opened;
  };
  for (const text of texts) await harness.write(text, ADA);
  await harness.write('Me too', BEN);
  turn.open();

  await expect.poll(() => heard).toHaveLength(texts.length + 1);
  expect(heard.indexOf('Me too')).toBeLessThanOrEqual(5);
  expect(heard.filter((text) => text !== 'Me too')).toEqual(texts);
});

test('a send that cannot be opened does not undo the record of the one before it', async () => {
  const harness = await startHarness({ bot: null });
  const conversation = await harness.open();
  const { store } = harness.config;
  const refused = "new.status = 'sending' and new.body like '%second%'";
  await queryStore(
    store,
    postgresUrl
      ? `create function refuse() returns trigger language plpgsql as 'begin raise exception ''refused''; end';
        create trigger refuse before update on messages for each row when (${refused}) execute function refuse()`
      : `create trigger refuse before update on messages when ${refused} begin select raise(abort, 'refused'); end`,
  );
  conversation.say('first');
  conversation.say('second');

  const statuses = () => queryStore(store, "select status from messages where direction = 'out' order by seq");
  await expect.poll(statuses).toEqual([{ status: 'sent' }, { status: 'queued' }]);
  await queryStore(store, `drop trigger refuse${postgresUrl ? ' on messages' : ''}`);
  await expect.poll(() => harness.customerGot()).toEqual(['first', 'second']);
});
