import type { Capabilities, Choice, OutboundContent } from '../../../adapters/contract.js';
import type { Audience } from '../language/audience.js';
import { cutPoint, splitText } from '../text/split.js';
import { isPaged, listing, markersOf, type Paging } from './choices.js';

/** What the customer is asked, after the text that leads up to it. */
export interface Ask extends Paging {
  choices: Choice[];
  multiple?: boolean;
  hints: string[];
  /** A button for a word that a hint names, added where there is room. */
  shortcut?: Choice;
  /** The choices of a menu stand apart from the text. Those of a question follow it at once. */
  apart?: boolean;
}

export function writeText(text: string, { textLimit }: Capabilities): OutboundContent[] {
  return splitText(text.trim(), textLimit).map((part) => ({ type: 'text', text: part }));
}

const lines = (...parts: string[]) => parts.filter(Boolean).join('\n');

/** Buttons where every label fits one, else a list, else numbered lines. */
export function writeAsk(text: string, ask: Ask, audience: Audience): OutboundContent[] {
  const { capabilities, phrases } = audience;
  if (ask.multiple || isPaged(ask.choices)) return writeNumbered(text, ask, audience);
  const { buttons, list } = capabilities;
  const body = lines(text.trim() || phrases.choose, ...ask.hints);
  const withShortcut = ask.shortcut ? [[...ask.choices, ask.shortcut], ask.choices] : [ask.choices];

  const asButtons = buttons && withShortcut.find((choices) => fitButtons(choices, buttons));
  if (asButtons) {
    const [before, last] = endingWithin(body, buttons.textLimit);
    return [...writeText(before, capabilities), { type: 'buttons', text: last, choices: asButtons }];
  }
  const rows = list && ask.choices.length > 0 && withShortcut.map((choices) => asRows(choices, list)).find(Boolean);
  if (rows) {
    const [before, last] = endingWithin(body, list.textLimit);
    const opener = phrases.listOpener.slice(0, cutPoint(phrases.listOpener, list.openerLimit)).trim();
    return [...writeText(before, capabilities), { type: 'list', text: last, opener, choices: rows }];
  }
  return writeNumbered(text, ask, audience);
}

export function writeNumbered(text: string, ask: Ask, { capabilities, phrases }: Audience): OutboundContent[] {
  if (ask.choices.length === 0) return writeText(lines(text, ...ask.hints), capabilities);
  const listed = listing(ask.choices, ask, phrases);
  const menu = lines(...listed.lines, ...listed.hints, ...ask.hints);
  const lead = text.trim();
  const whole = lead ? lead + (ask.apart ? '\n\n' : '\n') + menu : lines(phrases.choose, menu);
  // A menu that fits one message is not cut in two.
  const isCut = lead !== '' && whole.length > capabilities.textLimit && menu.length <= capabilities.textLimit;
  return (isCut ? [lead, menu] : [whole]).flatMap((part) => writeText(part, capabilities));
}

const areDistinct = (choices: Choice[]) =>
  new Set(choices.map(({ label }) => label.toLowerCase())).size === choices.length;

function fitButtons(choices: Choice[], { max, labelLimit }: NonNullable<Capabilities['buttons']>): boolean {
  const fits = ({ label }: Choice) => label !== '' && label.length <= labelLimit;
  return choices.length > 0 && choices.length <= max && choices.every(fits) && areDistinct(choices);
}

/** A label that is too long for a row is shortened there, and given in full as the row's description. */
function asRows(choices: Choice[], list: NonNullable<Capabilities['list']>): Choice[] | undefined {
  if (choices.length > list.max) return undefined;
  const row = (choice: Choice, title: string): Choice => {
    const cut = `${title.slice(0, cutPoint(title, list.labelLimit - 3)).trimEnd()}...`;
    const label = title.length <= list.labelLimit ? title : cut;
    return label === choice.label ? choice : { id: choice.id, label, description: choice.label };
  };
  const markers = markersOf(choices.map(({ label }) => label));
  const fits = ({ label, description = '' }: Choice) =>
    label !== '' && label.length <= list.labelLimit && description.length <= list.descriptionLimit;
  return [
    choices.map((choice) => row(choice, choice.label)),
    choices.map((choice, index) => row(choice, `${markers[index] ?? ''}. ${choice.label}`)),
  ].find((rows) => rows.every(fits) && areDistinct(rows));
}

/** The text above buttons has a lower limit. If it is too long, only its last paragraph or line stays with them. */
function endingWithin(text: string, limit: number): [before: string, last: string] {
  if (text.length <= limit) return ['', text];
  const starts = [text.lastIndexOf('\n\n'), text.lastIndexOf('\n')];
  const start = starts.find((at) => at > 0 && text.length - at <= limit);
  const last = start ? text.slice(start) : (splitText(text, limit).at(-1) ?? '');
  return [text.slice(0, text.lastIndexOf(last)), last.trim()];
}
