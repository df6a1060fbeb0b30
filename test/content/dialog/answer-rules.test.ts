import { describe, expect, it } from 'vitest';
import { asksSomething } from '../../../src/content/dialog/asks-something.js';
import { readTextReaction } from '../../../src/content/dialog/text-reaction.js';
import { choices, form, input, phone } from '../support.js';

describe('a later message', () => {
  it.each([
    'How many items?',
    '**How many?** We have plenty.',
    '¿Cuántos',
    '何個ですか。',
    '需要几个？',
    'كم العدد؟',
    'Πόσα θέλετε;',
    'ต้องการกี่ชิ้น',
    '몇 개 필요합니까.',
    'Thanks. Please enter the quantity.',
    'Tell me how many you need',
    'Quantity:',
    'What is your order number',
    'Which size do you want',
    'Please share your order number.',
    'I just need your postcode.',
    'Reply 1 to confirm.',
    'Have you seen https://shop.example/sale?',
  ])('%j asks something', (text) => expect(asksSomething(text)).toBe(true));

  it.each([
    'Take your time.',
    'See https://shop.example/help?topic=returns for more.',
    'Let me know if you need anything.',
    'Please type one of the options above.',
    'Rates went up; sorry.',
    'State tax is included.',
    'When you are ready, go ahead.',
    'Please enter your details in the form.',
    '承知しました。',
  ])('%j does not', (text) => expect(asksSomething(text)).toBe(false));
});

describe('a reaction sent as text', () => {
  const sent = ['(1/2) Your name\nAt any point, reply BACK to go back or EXIT to leave.', 'Thanks!', 'Films:\n1. Dune'];
  const emojiOf = (text) => {
    const reaction = readTextReaction(text, sent);
    return typeof reaction === 'object' ? (reaction.emoji ?? 'removed') : reaction;
  };

  it.each([
    ['Liked “(1/2) Your name…”', '👍'],
    [`Loved "${sent[0]}"`, '❤️'],
    ['Disliked “Thanks!”', '👎'],
    ['Laughed at “Thanks!”', '😂'],
    ['Emphasised “Thanks!”', '‼️'],
    ['Questioned "(1/2) Your na..."', '❓'],
    ['Reacted 👍🏽 to “something that another system sent”', '👍🏽'],
    ['Removed a heart from “Thanks!”', 'removed'],
    ['Removed 🔥 from “anything”', 'removed'],
    ['Liked an image', '👍'],
    ['Removed a like from an image', 'removed'],
    ['😂 to "anything"', '😂'],
    ['\u200a\u200b🔥\u200b a “\u200aanything\u200a”\u200a', '🔥'],
    ['No le gusta “Thanks!”', '👎'],
    ['A ajouté un « J’adore » à « Thanks! ».', '❤️'],
    ['Jemandem gefällt „Thanks!“', '👍'],
    ['„Gefällt mir“ von „Thanks!“ entfernt', 'removed'],
    ['Ha aggiunto “Mi piace” a “Thanks!”', '👍'],
    ['Curtiu “Thanks!”', '👍'],
    ['Понравилось «Thanks!»', '👍'],
    ['赞了：Thanks!', '👍'],
    ['“Thanks!”に「ハート」と応答', '❤️'],
    ['‘Thanks!’에 좋아요 표시함', '👍'],
    ['Satte et hjerte ved «Thanks!»', 'allusion'],
  ])('%j is %s', (text, emoji) => expect(emojiOf(text)).toBe(emoji));

  it.each([
    'Loved “Dune”',
    'Liked the service',
    'Dwayne "The Rock" Johnson',
    'Removed "old sofa" from hall',
    'Go to “Settings”',
  ])('%j is none', (text) => expect(emojiOf(text)).toBeUndefined());

  it("leaves the library's form open", () => {
    const chat = phone(form(input('Text', 'Your name'), input('Text', 'Town'))).type('Liked “(1/2) Your name…”');
    expect(chat.last).toMatchObject({ taken: false, open: true, toBot: [] });
    expect(chat.type('Ada', 'Bath').value).toEqual({ 'Your name': 'Ada', Town: 'Bath' });
  });
});

describe('in a form', () => {
  const note = (options) => phone(form(input('Text', 'note')), 'sms', options);

  it.each([
    'agent',
    'AGENT!!',
    'can I talk to a person?',
    'Real person please',
    "I'd like to speak to someone",
    'I need a human',
    'could I please speak with one of your agents',
    'I need to speak to someone about this',
    'put me through to an operator',
    'talk to customer service',
    'Quiero hablar con un agente',
    'Je veux parler à un conseiller',
    'Ich möchte mit einem Mitarbeiter sprechen',
    'Позовите оператора',
    '转人工',
    'オペレーターと話したい',
    '상담원 연결',
  ])('%j leaves it', (text) => expect(note().type(text).last).toMatchObject({ taken: false, open: false }));

  it.each([
    'Leave it with the person at the desk',
    'Travel agent',
    'I am an agent',
    'Human Resources',
    'Customer service',
    'Give it to someone',
    'The agent was rude',
    '1 person',
    'Mens',
    'Need service',
    'agent@live',
    'someone',
  ])('%j is an answer', (text) => expect(note().type(text).value).toEqual({ note: text }));

  it('a choice that is called Agent is that choice', () => {
    expect(phone(form(input('ChoiceSet', 'role', { choices: choices('Owner', 'Agent') }))).type('agent').value).toEqual(
      {
        role: 'agent',
      },
    );
  });

  it("a channel's own word for a person leaves it", () => {
    expect(note({ phrases: { person: 'Asiakaspalvelija' } }).type('asiakaspalvelija').last.open).toBe(false);
  });
});
