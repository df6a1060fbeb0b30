import { describe, expect, it } from 'vitest';
import { cardAttachment, phone } from '../support.js';

describe('buttons', () => {
  it("are told apart by their card's title in a carousel", () => {
    const hero = (title) =>
      cardAttachment('hero', { title, buttons: [{ type: 'postBack', title: 'Buy', value: title }] });
    const chat = phone({ attachmentLayout: 'carousel', attachments: [hero('Boots'), hero('Hat')] });
    expect(chat.shown).toBe('Boots\n\nHat\n\n1. Buy (Boots)\n2. Buy (Hat)\nReply with a number.');
    expect(chat.type('2').toBot).toMatchObject([{ text: 'Hat' }]);
  });

  it.each([
    [
      { type: 'imBack', value: 'v' },
      { text: 'v', textFormat: 'plain' },
    ],
    [{ type: 'imBack' }, { text: 'Go', textFormat: 'plain' }],
    [
      { type: 'postBack', value: 'v' },
      { text: 'v', channelData: { postBack: true } },
    ],
    [
      { type: 'postBack', value: { a: 1 } },
      { value: { a: 1 }, channelData: { postBack: true } },
    ],
    [
      { type: 'messageBack', text: 't', value: { a: 1 }, displayText: 'd' },
      { text: 't', value: { a: 1 }, channelData: { messageBack: { displayText: 'd' } } },
    ],
  ])('send for %j what Web Chat sends', (action, activity) => {
    const chat = phone({ suggestedActions: { actions: [{ title: 'Go', ...action }] } });
    expect(chat.type('go').toBot).toEqual([{ type: 'message', replyToId: 'a1', ...activity }]);
  });
});
