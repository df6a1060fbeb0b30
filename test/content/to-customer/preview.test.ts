import { describe, expect, it } from 'vitest';
import { builtInAdapters } from '../../../adapters/index.js';
import { CardError, presets, renderCard } from '../../../src/content/index.js';
import { card } from '../support.js';

describe('a preview', () => {
  it.each([
    [card([]), { channel: 'fax' }, 'Unknown channel'],
    [card([]), { channel: 'sms', locale: 'en_US' }, 'Unknown locale'],
    [card([]), { channel: 'sms', timeZone: 'Mars' }, 'Unknown time zone'],
    [{ name: 'x' }, { channel: 'sms' }, 'Expected a card'],
  ])('rejects invalid input %# with its cause', async (source, options, message) => {
    await expect(renderCard(source, options)).rejects.toSatisfy(
      (error) => error instanceof CardError && error.message.includes(message),
    );
  });

  it("previews LINE with the adapter's own limits", () => {
    expect(builtInAdapters.line.transports.line).toMatchObject(presets.line);
  });
});

it('shows a label that would opt out as SMS does', async () => {
  const activity = {
    type: 'message',
    text: 'Go on?',
    suggestedActions: { actions: [{ type: 'imBack', title: 'Stop' }] },
  };
  const { messages } = await renderCard(activity, { channel: 'sms' });
  expect(messages[0].text).toContain('1. Choose Stop');
});
