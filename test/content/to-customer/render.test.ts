import { describe, expect, it } from 'vitest';
import { defaultPhrases } from '../../../src/content/language/phrases.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { card, CHANNELS, phone, text, withSuggestedActions } from '../support.js';

const file = (name, contentType) => ({ contentUrl: `https://files.example/${name}`, contentType });
const png = file('a.png', 'image/png');
const sent = ({ contentUrl, contentType }, more = {}) => ({ type: 'file', url: contentUrl, contentType, ...more });

describe('files', () => {
  it("sends several in order, with the text once and never as an audio's caption", () => {
    const attachments = [file('a.mp3', 'audio/mpeg'), png, file('a.pdf', 'application/pdf')];
    expect(phone({ text: 'Here you go', attachments }, 'whatsapp').messages).toEqual([
      { type: 'text', text: 'Here you go' },
      sent(attachments[0], { name: 'a.mp3' }),
      sent(png),
      sent(attachments[2], { name: 'a.pdf' }),
    ]);
  });

  it("makes the text a picture's caption, and one text of both when the picture is refused", () => {
    const { messages, audience } = phone({ text: 'Use door C', attachments: [png] }, 'whatsapp');
    expect(messages).toEqual([sent(png, { caption: 'Use door C' })]);
    expect(asPlainText(messages[0], audience)).toEqual([{ type: 'text', text: `Use door C\n${png.contentUrl}` }]);
  });

  it('sends a text that is too long for a caption on its own', () => {
    const { messages } = phone({ text: 'word '.repeat(300), attachments: [png] }, 'whatsapp');
    expect(messages.map(({ type, caption }) => caption ?? type)).toEqual(['text', 'file']);
  });

  it('sends a link where the channel does not take the type or the size', () => {
    const zip = { ...file('a.zip', 'application/zip'), name: 'Logs.zip' };
    const fileSizes = new Map([[png.contentUrl, 6e6]]);
    expect(phone({ attachments: [zip, png] }, 'whatsapp', { fileSizes }).messages).toEqual([
      { type: 'text', text: `Logs.zip: ${zip.contentUrl}\n${png.contentUrl}` },
    ]);
  });

  it.each([
    ['a.PDF?sig=1', 'application/octet-stream', 'application/pdf'],
    ['a', 'Image/JPG; q=1', 'image/jpeg'],
    ['a.mp4', undefined, 'video/mp4'],
  ])('knows the type of %s given as %s', (name, given, contentType) => {
    expect(phone({ attachments: [file(name, given)] }, 'whatsapp').messages).toMatchObject([{ contentType }]);
  });

  it('sends a markdown picture as a picture', () => {
    const { messages } = phone({ text: `Look\n![Map](${png.contentUrl})\nOK?` }, 'whatsapp');
    expect(messages).toEqual([sent(png, { caption: 'Look' }), { type: 'text', text: 'OK?' }]);
  });

  it.each(CHANNELS)('lets no data: URL through to %s', (channel) => {
    const url = 'data:image/png;base64,iVBORw0KGgo=';
    const sources = [
      { text: `![x](${url}) ${url}` },
      { text: url, textFormat: 'plain' },
      { attachments: [{ contentType: 'image/png', contentUrl: url, name: url }] },
      withSuggestedActions('Pick', [url]),
      card([{ type: 'Image', url }, text(url)], [{ type: 'Action.OpenUrl', title: 'Open', url }]),
    ];
    for (const source of sources) expect(phone(source, channel).shown).toMatch(/^(?![^]*iVBOR)[^]+$/);
  });
});

describe('any reply', () => {
  it('is empty when there is nothing to say, also with a prefix', () => {
    expect(phone({ text: ' \n' }, 'sms', { prefix: 'Ada: ' }).messages).toEqual([]);
  });

  it('takes a prefix as plain text, once, without spoiling the markup after it', () => {
    expect(phone({ text: '# Hi' }, 'sms', { prefix: '*Ada*: ' }).shown).toBe('*Ada*: Hi');
    expect(phone({ text: 'Gate 4' }, 'sms', { prefix: 'Correction:' }).shown).toBe('Correction: Gate 4');
  });

  it('becomes at most 50 messages, says so, and keeps its question', () => {
    const { messages } = phone(withSuggestedActions('word '.repeat(40_000), ['Go on']));
    expect(messages).toHaveLength(50);
    expect(messages).toContainEqual({ type: 'text', text: defaultPhrases.shortened });
    expect(messages.at(-1).text).toContain('1. Go on');
  });
});
