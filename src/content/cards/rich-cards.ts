import type { BotInput } from '../../directline/activity.js';
import { paragraph, titleOf, withGap } from '../document/blocks.js';
import type { Block } from '../document/model.js';
import { bold, joinNonBlank, labelled, oneLine } from '../document/rich-text.js';
import { fillPhrase } from '../language/phrase-syntax.js';
import { imBack, messageBack, postBack } from './bot-input.js';
import type { Draft } from './draft.js';
import { isObject, keywordOf, listOf, objectOf, objectsOf, textOf, type Json } from './json.js';

// Bot Framework's and Teams' cards, other than Adaptive Cards.

const LINK_ACTIONS = new Set(['openurl', 'downloadfile', 'showimage', 'playaudio', 'playvideo']);

/** Reads buttons and suggested actions. What answers the bot becomes an option, and the rest is returned as text. */
export function readButtons(buttons: unknown, draft: Draft, context?: string): Block[] {
  return listOf(buttons).flatMap((button) =>
    readButton(typeof button === 'string' ? { value: button } : objectOf(button), draft, context),
  );
}

function readButton(button: Json, draft: Draft, context: string | undefined): Block[] {
  const { phrases } = draft.audience;
  const type = keywordOf(button.type);
  const title = textOf(button.title) ?? textOf(button.displayText) ?? textOf(button.imageAltText);
  const value = textOf(button.value);
  if (LINK_ACTIONS.has(type)) return draft.link(title, value);
  if (type === 'signin') return draft.link(title ?? phrases.signIn, value);
  if (type === 'call') return draft.link(title, `tel:${value ?? ''}`);
  if (type === 'payment') {
    const { currency, value: amount } = objectOf(objectOf(objectOf(objectOf(button.value).details).total).amount);
    const total = joinNonBlank([textOf(amount), textOf(currency)], ' ');
    return paragraph(joinNonBlank([labelled(title, total), phrases.cannotPay], '\n'));
  }
  const label = title ?? textOf(button.text) ?? value ?? context;
  if (label) {
    const input = inputOf(button, label);
    if (isObject(button.channelData)) input.channelData = { ...button.channelData, ...input.channelData };
    draft.options.push({ label: oneLine(label), section: 0, context, action: { type: 'send', input } });
  }
  return [];
}

function inputOf({ type, value, text, displayText }: Json, label: string): BotInput {
  if (keywordOf(type) === 'messageback') {
    return messageBack(textOf(text) ?? (value == null ? label : undefined), value ?? undefined, textOf(displayText));
  }
  const isData = typeof value === 'object' && value !== null;
  return keywordOf(type) === 'postback' || isData ? postBack(value ?? label) : imBack(textOf(value) ?? label);
}

function heading(card: Json, draft: Draft): Block[] {
  return [bold(draft.markdown(card.title)), draft.markdown(card.subtitle), draft.markdown(card.text)].flatMap(
    paragraph,
  );
}

/** A card's buttons, and its `tap` actions that no button duplicates. */
function actionsOf(card: Json, tappable: Json[], draft: Draft, context: string | undefined): Block[] {
  const effect = ({ type, value, text }: Json) => JSON.stringify([type, value, text]);
  const known = new Set(objectsOf(card.buttons).map(effect));
  const taps = [...tappable, card].flatMap(({ tap, title, alt }) => {
    if (!isObject(tap) || known.has(effect(tap))) return [];
    known.add(effect(tap));
    const isLink = LINK_ACTIONS.has(keywordOf(tap.type));
    return [{ ...tap, title: tap.title ?? (isLink ? undefined : (title ?? alt)) }];
  });
  return readButtons([...listOf(card.buttons), ...taps], draft, context);
}

/** Hero, thumbnail, sign-in, OAuth, animation, audio and video cards, which differ in their pictures and media. */
export function readBasicCard(card: Json, draft: Draft): Block[] {
  const text = heading(card, draft);
  const images = objectsOf(card.images);
  // The media are formats of one clip, and `image` is only its poster.
  const clip = objectsOf(card.media).find(({ url }) => textOf(url));
  const poster = objectOf(card.image);
  return [
    ...text,
    ...actionsOf(card, images, draft, titleOf(text)),
    ...images.flatMap(({ url, alt }) => draft.picture(textOf(url), textOf(alt))),
    ...(clip
      ? draft.file(textOf(clip.url), { contentType: textOf(clip.profile) })
      : draft.picture(textOf(poster.url), textOf(poster.alt))),
  ];
}

export function readReceipt(card: Json, draft: Draft): Block[] {
  const { phrases } = draft.audience;
  const title = heading(card, draft);
  const items = objectsOf(card.items);
  const facts = objectsOf(card.facts).flatMap(({ key, value }) => paragraph(labelled(textOf(key), textOf(value))));
  const lines = items.flatMap((item) => {
    const name = joinNonBlank([textOf(item.quantity), draft.markdown(item.title)], ' x ');
    return [labelled(name, textOf(item.price)), draft.markdown(item.subtitle), draft.markdown(item.text)];
  });
  const sum = (label: string, amount: unknown) => (textOf(amount) ? labelled(label, textOf(amount)) : '');
  const sums = [sum(phrases.tax, card.tax), sum(phrases.vat, card.vat), bold(sum(phrases.total, card.total))];
  return [
    ...title,
    ...facts,
    ...withGap(lines.flatMap(paragraph)),
    ...withGap(sums.flatMap(paragraph)),
    ...actionsOf(card, items, draft, titleOf(title)),
  ];
}

/** The legacy MessageCard, also known as the Office 365 connector card. */
export function readMessageCard(card: Json, draft: Draft): Block[] {
  const actions = ({ potentialAction }: Json) =>
    objectsOf(potentialAction).flatMap(({ name, targets, target, '@type': type }) => {
      const uris = objectsOf(targets);
      const uri = (uris.find(({ os }) => os === 'default') ?? uris[0])?.uri ?? listOf(target)[0];
      // The other actions are carried out by Outlook or Teams, not by the bot.
      return draft.link(textOf(name), type === 'HttpPOST' ? undefined : textOf(uri));
    });
  const sections = objectsOf(card.sections).flatMap((section) => {
    const texts = [section.activityTitle, section.activitySubtitle, section.activityText, section.text];
    const facts = objectsOf(section.facts).map(({ name, value }) => labelled(textOf(name), draft.markdown(value)));
    const pictures = objectsOf([section.heroImage, ...listOf(section.images)]);
    return withGap([
      ...[bold(draft.markdown(section.title)), ...texts.map((text) => draft.markdown(text)), ...facts].flatMap(
        paragraph,
      ),
      ...actions(section),
      ...pictures.flatMap(({ image, title }) => draft.picture(textOf(image), textOf(title))),
    ]);
  });
  const blocks = [...heading(card, draft), ...sections, ...actions(card)];
  return blocks.length > 0 ? blocks : paragraph(textOf(card.summary));
}

/** Teams asks before a bot may send a file, and tells the bot with this invoke. */
export function readFileConsent(card: Json, name: string | undefined, draft: Draft): Block[] {
  const { phrases } = draft.audience;
  for (const action of ['accept', 'decline'] as const) {
    const value = { type: 'fileUpload', action, context: card[`${action}Context`] };
    const input = { type: 'invoke', name: 'fileConsent/invoke', value };
    draft.options.push({ label: phrases[action], section: 0, context: name, action: { type: 'send', input } });
  }
  const question = fillPhrase(phrases.fileConsent, { name: name ?? '' }).replace(' ?', '?');
  return [question, textOf(card.description)].flatMap(paragraph);
}
