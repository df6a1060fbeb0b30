import { expect, it } from 'vitest';
import { createDemoBot, demoBot } from '../../src/sandbox/demo-bot.js';
import { setUp } from './support.js';

/** Returns a function that sends the bot a message and returns that turn's replies. */
async function talkTo(bot, greeted = true) {
  const { conversation, post } = await (await setUp({ bot })).start();
  if (greeted) await post('Hello');
  return async (text, fields) => {
    const before = conversation.log.length;
    await post(text, fields);
    return conversation.log.slice(before + 1);
  };
}

it('greets once, with the routing context and a menu', async () => {
  const send = await talkTo(demoBot, false);
  const channelData = { channeltype: 'line', conversationcontext: { ProductName: 'Xbox' }, customercontext: {} };
  const [greeting, menu] = await send('Hi', { from: { id: 'ada', name: 'Ada' }, channelData });
  expect(greeting.text).toMatch(/^Hello Ada,.*\n- channeltype: line\n- ProductName: Xbox$/);
  expect(menu.suggestedActions.actions).toHaveLength(3);
  expect(await send('Hi')).toHaveLength(1);
});

it('leads from the card to the form, and confirms what was submitted', async () => {
  const send = await talkTo(demoBot);
  const cardOf = ([reply]) => reply.attachments[0].content;
  const parcel = cardOf(await send('Track my parcel'));
  const form = cardOf(await send(undefined, { value: parcel.actions[1].data }));
  expect(form.body.slice(1).map((input) => input.type)).toEqual(['Input.Text', 'Input.Date', 'Input.ChoiceSet']);
  const value = { ...form.actions[0].data, recipient: 'Ada', day: '2030-01-02', slot: 'evening' };
  expect(await send(undefined, { value })).toMatchObject([
    { text: 'Booked: Ada will take the parcel on 2030-01-02, in the evening.' },
  ]);
});

it('acknowledges files', async () => {
  const send = await talkTo(demoBot);
  const attachments = [{ name: 'box.png', contentType: 'image/png' }];
  expect(await send('My parcel', { attachments })).toMatchObject([{ text: 'Thanks, I have box.png (image/png).' }]);
});

it('hands over to a named agent, and ends on "bye"', async () => {
  const send = await talkTo(demoBot);
  expect((await send('agent')).slice(1)).toMatchObject([
    { name: 'handoff.initiate' },
    { name: 'handoff.status', value: { state: 'accepted' } },
    { from: { name: 'Sam' } },
  ]);
  expect(await send('It is dented')).toMatchObject([
    { from: { name: 'Sam' }, text: expect.stringContaining('dented') },
  ]);
  expect(await send('Bye!')).toMatchObject([{ type: 'endOfConversation' }]);
});

it('stays quiet after the hand-over when a person plays the agent', async () => {
  const send = await talkTo(createDemoBot({ personPlaysAgent: () => true }));
  await send('agent');
  expect(await send('It is dented')).toEqual([]);
});
