import { expect, test } from 'vitest';
import { optOutIn, optOutWords } from '../../../src/content/to-bot/keywords.js';

const defaults = optOutWords(undefined);

test.each([
  'STOP',
  ' stop. ',
  '"STOP"',
  '🛑 Stop 🛑',
  'ＳＴＯＰ',
  'S T O P',
  'stop all',
  'Opt-out',
  'Arrêt',
  '\u200eSTOP',
])('%j always opts out', (text) => expect(optOutIn(text, defaults)).toBe('always'));

test.each(['Cancel', 'END.', 'quit', 'Remove', 'td'])('%j yields to an answer', (text) =>
  expect(optOutIn(text, defaults)).toBe('unless an answer'),
);

test.each([
  'STOP, thanks',
  'Please stop',
  'stop please!',
  'No thanks, stop',
  'stop stop stop',
  'Stop texting me',
  'Wrong number. Please stop sending me these messages',
  "Don't text me again",
  'Stop, not interested',
  'Wrong number stop',
  'STOP thanks bye',
  'Stop, cheers',
  'Unsubscribe me',
  'Stop, thank you very much',
  "I don't want any more texts",
  'Stop contacting me or I will report you',
  'I want to opt out',
  'Take me off your list',
  'Stop\nAda Lovelace, Engines Ltd',
  'STOP. I never signed up for this',
])('%j opts out in words', (text) => expect(optOutIn(text, defaults)).toBe('unless offered'));

test.each([
  'The alarm will not STOP beeping',
  'Stop by at noon',
  'STOP BY AT NOON',
  "Please don't stop",
  "Don't stop texting me",
  'bus stop',
  'Non-stop',
  'stop 5',
  'Wrong number',
  'Stop, that is the wrong address',
  'Stop sending me the wrong size',
  "Don't text me before nine",
  'Stop the order',
  'Please cancel',
  'Cancel?',
  'How do I unsubscribe from the magazine?',
  'Liked “Reply STOP to opt out”',
  'Liked “Your code is 1234. STOP”',
  'Liked “Sale on now. No more texts? Reply STOP”',
  '',
  '🙂',
])('%j does not opt out', (text) => expect(optOutIn(text, defaults)).toBeUndefined());

test("a channel's own words replace the defaults, but not STOP or the provider's", () => {
  const words = optOutWords(['Baja'], ['END']);
  expect(
    ['stop', 'end', 'BAJA', 'Baja, gracias', 'unsubscribe', 'cancel'].map((text) => optOutIn(text, words)),
  ).toEqual(['always', 'always', 'unless an answer', 'unless offered', undefined, undefined]);
});
