import { AdaptiveCard, SubmitAction, TextBlock, TextInput } from '@microsoft/teams.cards';
import { describe, expect, it } from 'vitest';
import { renderCard, validateCard } from '../../../src/content/index.js';
import { card, cardAttachment, phone, submit, text } from '../support.js';

const shown = (kind, content, channel) => phone({ attachments: [cardAttachment(kind, content)] }, channel).shown;
const URL = 'https://x.example/a';
const image = (name, more = {}) => ({ type: 'Image', url: `${URL}/${name}.png`, ...more });

describe('an Adaptive Card', () => {
  it('follows fallback and requires', () => {
    const body = [
      { type: 'Graph', fallback: { type: 'Chart', fallback: text('one') } },
      { type: 'Graph', text: 'dropped', fallback: 'drop' },
      { type: 'Container', items: [text('replaced'), { type: 'Graph' }], fallback: text('two') },
      text('replaced', { requires: { hologram: '1.0' }, fallback: text('three') }),
      text('four', { requires: { adaptiveCards: '1.2' }, fallback: 'drop' }),
      { type: 'Badge', text: 'five' },
    ];
    expect(phone(card(body)).shown).toBe('one\ntwo\nthree\nfour\nfive');
  });

  it('offers hidden content as a choice, and asks a hidden input once it is shown', () => {
    const more = {
      type: 'Container',
      id: 'more',
      isVisible: false,
      items: [text('Gift wrap is free'), { type: 'Input.Text', id: 'note', label: 'Note?' }],
    };
    const toggle = { type: 'Action.ToggleVisibility', title: 'Gift', targetElements: ['more'] };
    const order = card([text('Order'), more], [toggle, submit('Buy')]);
    expect(phone(order).shown).not.toContain('wrap');
    expect(phone(order).type('buy').value).toEqual({});
    const chat = phone(order).type('gift');
    expect(chat.shown).toBe('Gift wrap is free\n\n1. Gift\n2. Buy\nReply with a number.');
    expect(chat.type('2', 'For Bo').value).toEqual({ note: 'For Bo' });
  });

  it('opens a ShowCard and goes back', () => {
    const inner = card([text('Why?')], [submit('Price', { why: 1 }), submit('Other', { why: 2 })]);
    const chat = phone(
      card([text('OK?')], [submit('Yes', { ok: 1 }), { type: 'Action.ShowCard', title: 'No', card: inner }]),
    );
    expect(chat.type('2').shown).toContain('Why?\n\n1. Price\n2. Other');
    expect(chat.type('back').shown).toContain('1. Yes\n2. No');
    expect(chat.type('no', '1').value).toEqual({ why: 1 });
  });

  it('sends no icons or spacers, and at most three pictures', () => {
    const icons = [
      image('i', { size: 'Small', altText: 'Cloudy' }),
      image('j', { width: '16px', altText: 'Mail icon' }),
      image('spacer'),
    ];
    const { messages } = phone(card([...icons, ...['a', 'a', 'b', 'c', 'd'].map((name) => image(name))]), 'whatsapp');
    expect(messages.map((m) => m.text ?? m.url.at(-5))).toEqual(['a', 'b', 'c', `${URL}/d.png`]);
    expect(messages[0].caption).toBe('Cloudy');
  });

  it('reads columns that form a table row by row', () => {
    const column = (...texts) => ({ type: 'Column', items: texts.map((words) => text(words)) });
    const columns = [column('Item', 'Tea'), column('Price', '3.00')];
    expect(phone(card([{ type: 'ColumnSet', columns }])).shown).toBe('Item | Price\nTea | 3.00');
  });

  it('is rendered as far as it can be when it breaks the schema', () => {
    expect(phone(card([null, 7, text(42), { type: 'FactSet', facts: 'x' }, text('still here')], 'x')).shown).toBe(
      '42\nstill here',
    );
  });

  it('falls back to fallbackText, the summary, the text or a notice', () => {
    const broken = (content, more) => phone({ attachments: [cardAttachment('adaptive', content)], ...more }).shown;
    let deep = text('deep');
    for (let level = 0; level < 10_000; level++) deep = { type: 'Container', items: [deep] };
    expect(broken(card([deep], [], { fallbackText: 'Too deep' }), { summary: 'no' })).toBe('Too deep');
    expect(broken(card(Array(30_000).fill(text('x')), [], { fallbackText: 'Too large' }))).toBe('Too large');
    expect(broken(card([text('x')], [], { version: '2.0', fallbackText: 'Too new' }))).toBe('Too new');
    expect(broken('{oops', { summary: 'Summary' })).toBe('Summary');
    expect(broken({ body: 5 }, { text: 'Text' })).toBe('Text');
    expect(broken(null)).toBe('A card could not be shown here.');
  });

  it("can be built with Microsoft's typed builder", async () => {
    const built = new AdaptiveCard(new TextBlock('Feedback'), new TextInput().withId('note').withLabel('Your note'));
    built.withActions(new SubmitAction().withTitle('Send').withData({ form: 'feedback' }));
    expect(validateCard(built)).toEqual([]);
    expect((await renderCard(built, { channel: 'sms' })).messages[0].text).toContain('Feedback\n\nYour note');
    expect(phone(built).type('Fine').value).toEqual({ form: 'feedback', note: 'Fine' });
  });
});

describe('other cards', () => {
  it.each(['hero', 'thumbnail'])('a %s card keeps its text, links, picture and buttons', (kind) => {
    const buttons = [
      { type: 'openUrl', title: 'Web', value: URL },
      { type: 'call', title: 'Call', value: 'tel:+15550100' },
      { type: 'imBack', title: 'Buy', value: 'buy' },
    ];
    const hero = {
      title: 'Boots',
      subtitle: 'Brown',
      text: '**New**',
      images: [{ url: `${URL}.png` }],
      buttons,
      tap: buttons[0],
    };
    expect(shown(kind, hero)).toBe(
      `Boots\nBrown\nNew\nWeb: ${URL}\nCall: +15550100\n${URL}.png\n\n1. Buy\nReply with a number.`,
    );
  });

  it('a receipt lists its facts, items and totals', () => {
    const receipt = {
      title: 'Receipt',
      facts: [{ key: 'Order', value: '12' }],
      items: [{ title: 'Tea', price: '$6', quantity: '2' }],
      tax: '$1',
      total: '$7',
    };
    expect(shown('receipt', receipt, 'whatsapp')).toBe('*Receipt*\nOrder: 12\n\n2 x Tea: $6\n\nTax: $1\n*Total: $7*');
  });

  it.each(['signin', 'oauth'])('a %s card gives its link', (kind) => {
    expect(shown(kind, { text: 'Please sign in', buttons: [{ type: 'signin', value: URL }] })).toBe(
      `Please sign in\nSign in: ${URL}`,
    );
  });

  it.each([
    ['video', 'mp4', ['file']],
    ['audio', 'mp3', ['text', 'file']],
    ['animation', 'gif', ['text']],
  ])('a %s card sends one format of its clip', (kind, ending, types) => {
    const content = {
      title: 'Clip',
      image: { url: `${URL}.png` },
      media: [{ url: `${URL}.${ending}` }, { url: `${URL}.webm` }],
    };
    const chat = phone({ attachments: [cardAttachment(kind, content)] }, 'whatsapp');
    expect(chat.messages.map(({ type }) => type)).toEqual(types);
    expect(chat.shown).toBe(`*Clip*\n${URL}.${ending}`);
  });

  it('a payment button shows its total, and that it cannot be paid', () => {
    const value = { details: { total: { amount: { currency: 'USD', value: '9.50' } } } };
    expect(shown('hero', { buttons: [{ type: 'payment', title: 'Pay', value }] })).toBe(
      'Pay: 9.50 USD\nThis cannot be paid here.',
    );
  });

  it('a MessageCard keeps its sections, facts and links', async () => {
    const content = {
      '@type': 'MessageCard',
      title: 'Build',
      sections: [{ activityTitle: 'Nightly', facts: [{ name: 'State', value: '**Red**' }] }],
      potentialAction: [{ '@type': 'OpenUri', name: 'Open', targets: [{ os: 'default', uri: URL }] }],
    };
    expect((await renderCard(content, { channel: 'sms' })).messages[0].text).toBe(
      `Build\n\nNightly\nState: Red\nOpen: ${URL}`,
    );
  });

  it("Teams' file cards are files, and its consent card is a question", () => {
    const teams = (kind, content, more) => ({
      attachments: [{ contentType: `application/vnd.microsoft.teams.${kind}`, name: 'a.pdf', content, ...more }],
    });
    const file = [{ type: 'file', url: URL, contentType: 'application/pdf', name: 'a.pdf' }];
    expect(phone(teams('file.download.info', { downloadUrl: URL }), 'whatsapp').messages).toEqual(file);
    expect(phone(teams('card.file.info', { fileType: 'pdf' }, { contentUrl: URL }), 'whatsapp').messages).toEqual(file);
    const chat = phone(teams('card.file.consent', { declineContext: { id: 7 } }));
    expect(chat.shown).toContain('May we send you the file a.pdf?\n\n1. Accept\n2. Decline');
    expect(chat.type('2').toBot).toMatchObject([
      { name: 'fileConsent/invoke', value: { action: 'decline', context: { id: 7 } } },
    ]);
  });
});
