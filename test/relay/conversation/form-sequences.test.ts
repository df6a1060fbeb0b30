import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quoting, tellWith } from '../../support/answers.js';
import { form, startChat } from '../../support/chat.js';

const IDS = ['name', 'seats', 'bags', 'note'];
const isNumber = (id) => id === 'seats' || id === 'bags';
const booking = form(...IDS.map((id) => ({ id, type: isNumber(id) ? 'Input.Number' : 'Input.Text' })));
const COMMON = [
  'answer',
  'answer',
  'answer',
  'answer',
  'invalid',
  'invalid',
  'stale',
  'reaction',
  'statement',
  'question',
];
const QUOTES = ['quote current', 'quote earlier', 'quote statement', 'quote own', 'quote attempt', 'quote attempt'];

/** What the bot got, in short. */
const summary = (activities) =>
  activities.map(({ value, text, channelData }) => value ?? (channelData?.reaction ? 'reaction' : text));

// Every text differs from all others, so a submitted value shows which message it came from.
test.each([
  ['whatsapp', 'whatsapp', [...COMMON, ...QUOTES, 'person'], 90],
  ['messagebird', 'sms', [...COMMON, 'person'], 50],
])(
  'on %s, over generated messages, a form holds only what was written for each question',
  async (provider, transport, kinds, length) => {
    const harness = await startChat({ provider, transport });
    const statement = await harness.say('We have your request.');
    let count = 100;
    const write = async (text) => {
      const own = { id: `wamid.own${count}` };
      const got = await (transport === 'sms' ? harness.tell(text) : tellWith(harness, { text }, own));
      return { own, got };
    };
    const greeting = (await write('Good morning')).own;

    // The test's own account of docs/answers.md.
    let open;
    const current = () => IDS.find((id) => !(id in open.answers));
    const accept = (id, text) => {
      const answers = { ...open.answers, [id]: text };
      open = { answers, asked: open.asked, misses: [] };
      if (current()) return { toBot: [], asks: true };
      open = undefined;
      return { toBot: [{ form: 'booking', ...answers }] };
    };
    const leave = (text) => {
      const lines = Object.entries(open.answers).map(([id, value]) => `Your ${id}: ${value}`);
      const typed = [...(lines.length > 0 ? ['Unfinished form:', ...lines] : []), ...open.misses].join('\n');
      open = undefined;
      return { toBot: [...(typed ? [typed] : []), text] };
    };
    const unclear = (text) => {
      if (open.interrupted) return leave(text);
      Object.assign(open, { interrupted: true, laterQuestion: false });
      return { toBot: [text], asks: true };
    };
    const refuse = (text, attempt) => {
      Object.assign(open, { attempt, misses: [...open.misses, text] });
      return { toBot: [], asks: true };
    };
    const read = (text) => (open.laterQuestion ? unclear(text) : accept(current(), text));

    // Each gives what the bot got and what should have happened, or nothing if it does not fit the moment.
    const steps = {
      answer: async (text) => [(await write(text)).got, read(text)],
      async invalid(number) {
        if (!isNumber(current()) || open.laterQuestion) return undefined;
        const text = `about ${number}`;
        const { own, got } = await write(text);
        return [got, refuse(text, own)];
      },
      stale: async (text) => [await harness.tell({ text, sentAt: Date.now() - 600_000 }), { toBot: [text] }],
      async reaction() {
        const { id, text } = open.asked[current()];
        const reaction = { type: 'reaction', text: undefined, reaction: { message_id: id, emoji: '👍' } };
        const got = transport === 'sms' ? harness.tell(`Liked “${text}”`) : tellWith(harness, { text: '' }, reaction);
        return [await got, { toBot: ['reaction'] }];
      },
      statement: () => harness.say('Take your time.').then(() => undefined),
      async question() {
        await harness.say('How many nights?');
        open.laterQuestion = true;
      },
      person: async () => [(await write('agent please')).got, leave('agent please')],
      'quote current': async (text) => [await quoting(harness, open.asked[current()], text), accept(current(), text)],
      async 'quote earlier'(text) {
        const id = Object.keys(open.answers).at(-1);
        return id && [await quoting(harness, open.asked[id], text), accept(id, text)];
      },
      'quote statement': async (text) => [await quoting(harness, statement, text), unclear(text)],
      'quote own': async (text) => [await quoting(harness, greeting, text), unclear(text)],
      'quote attempt': async (text) => open.attempt && [await quoting(harness, open.attempt, text), read(text)],
    };

    const seen = new Set();
    const [sequence] = fc.sample(fc.array(fc.constantFrom(...kinds), { minLength: length, maxLength: length }), {
      seed: 20_270_116,
      numRuns: 1,
    });
    for (const [at, kind] of sequence.entries()) {
      open ??= { answers: {}, misses: [], asked: { name: await harness.say(booking) } };
      const before = harness.sent().length;
      const result = await steps[kind](String(++count));
      if (!result) continue;
      const [got, { toBot, asks }] = result;
      const questions = harness.sent().slice(before);
      expect([summary(got), questions.map(({ text }) => /Your (\w+)/.exec(text)?.[1])], `${at}: ${kind}`).toEqual([
        toBot,
        asks ? [current()] : [],
      ]);
      if (asks) open.asked[current()] = questions[0];
      seen.add(kind).add(toBot[0]?.form ? 'submitted' : kind);
    }
    const unseen = [...kinds, 'submitted'].filter((kind) => !seen.has(kind));
    expect(unseen).toEqual(['statement', 'question']);
  },
  60_000,
);
