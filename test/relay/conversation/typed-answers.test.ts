import { expect, test } from 'vitest';
import { form, menu, startChat } from '../../support/chat.js';

const picked = (label) => [{ value: { picked: label } }];

test('a form asks again for a date or a time that could mean two things', async () => {
  const harness = await startChat({ transport: 'sms' });
  await harness.say(form({ id: 'day', type: 'Input.Date' }, { id: 'time', type: 'Input.Time' }));
  for (const typed of ['Jan 8 10am', 'March 10-12']) {
    expect((await harness.answer(typed)).text).toContain('Reply with a date, like Mar 25, 2027.');
  }
  await harness.answer('Jan 8, 2027');
  expect((await harness.answer('2:30')).text).toContain('Please write 2:30 AM or 2:30 PM.');
  expect(await harness.tell('2:30 PM')).toMatchObject([{ value: { day: '2027-01-08', time: '14:30' } }]);
});

test.each([
  ['th-TH', '25/3/2570', '2027-03-25'],
  ['ar-SA', '15/9/1448', '2027-02-22'],
])("a date in the calendar of the channel's locale %s is converted", async (locale, typed, day) => {
  const harness = await startChat({ transport: 'sms', channelSettings: { locale } });
  await harness.say(form({ id: 'day', type: 'Input.Date' }));
  expect(await harness.tell(typed)).toMatchObject([{ value: { day } }]);
});

test("a menu is answered by its labels' own numbers, in the digits of any script", async () => {
  const harness = await startChat({ transport: 'sms' });
  const scale = Array.from({ length: 11 }, (_, number) => String(number));
  expect((await harness.say(menu('How likely?', ...scale))).text).toContain(
    `${scale.join('\n')}\nReply with a number.`,
  );
  expect(await harness.tell('၂')).toMatchObject(picked('2'));
  expect((await harness.say(menu('Pay by?', '1. Card', '2. Cash'))).text).toContain('\n\n1. Card\n2. Cash\n');
  expect(await harness.tell('၂')).toMatchObject(picked('2. Cash'));
});

test('on Twilio, what a menu or a hint shows can be typed without opting out', async () => {
  const harness = await startChat({
    provider: 'twilio',
    transport: 'sms',
    channelSettings: { phrases: { skip: 'End' } },
  });
  expect((await harness.say(menu('Your order?', 'Keep', 'Cancel'))).text).toContain('1. Keep\n2. Choose Cancel\n');
  expect(await harness.tell('Choose Cancel')).toMatchObject(picked('Cancel'));
  expect((await harness.say(form({ id: 'note' }))).text).toContain('Reply SKIP to leave this out.');
  expect(await harness.tell('SKIP')).toMatchObject([{ value: { form: 'booking' } }]);
});
