import { paragraph, titleOf } from '../../document/blocks.js';
import type { Action, Block, Field, Section, Submit } from '../../document/model.js';
import { oneLine, tableText } from '../../document/rich.js';
import type { Draft, DraftOption } from '../draft.js';
import { keywordOf, listOf, objectOf, objectsOf, textOf, type Json } from '../json.js';
import { readButtons } from '../rich-cards.js';
import { isTiny, readFacts, readImage, readMedia, readRichText, readTextBlock, readUnknown } from './content.js';
import { afterFallback, isNewer, LATEST_VERSION } from './fallback.js';
import { readInput } from './inputs.js';
import { acrossColumns, cellText, isBlock, isText, partsApart, withoutQuestions, type Part } from './reading-order.js';

/** Where in a card an element stands. */
interface Place {
  section: number;
  /** The card itself, and those that enclose it, outermost first. */
  cards: number[];
  card: number;
  narrow?: boolean;
}

export function readAdaptiveCard(card: Json, draft: Draft): Block[] {
  if (isNewer(textOf(card.version) ?? '1.0', LATEST_VERSION) && textOf(card.fallbackText)) return [];
  return new CardReader(draft).read(card);
}

const isNoLink = (block: Block) => block.type !== 'text' || !oneLine(block.text).includes('://');

/** Reads a card in one pass. A ShowCard and each hidden element become a section of their own. */
class CardReader {
  readonly #hidden = new Map<Section, Part[]>();
  readonly #sectionOfId = new Map<string, number>();
  readonly #toggles: { option: DraftOption; shows: string[]; titled: boolean }[] = [];
  readonly #submittedCards = new Set<number>();
  readonly #pictures = new Set<string>();
  readonly #showCards = new Set<string>();

  constructor(private readonly draft: Draft) {}

  read(card: Json): Block[] {
    const firstOption = this.draft.options.length;
    const parts = this.#card(card, 0, []);
    this.#resolveToggles();
    const isAsked = (field: Field) => field.id !== '' && this.#submittedCards.has(field.card);
    for (const [section, hidden] of this.#hidden) section.blocks = withoutQuestions(hidden, isAsked);
    this.#nameOptions(firstOption, parts);
    return withoutQuestions(parts, isAsked);
  }

  #card(card: Json, section: number, enclosing: number[]): Part[] {
    const id = this.draft.nextCard();
    const place = { section, card: id, cards: [...enclosing, id] };
    const body = this.#elements(card.body, place);
    const { text, buttons } = objectOf(card.authentication);
    return [
      ...body,
      ...paragraph(this.draft.markdown(text)),
      ...readButtons(buttons, this.draft),
      ...partsApart(this.#actions(card.actions, place)),
      ...this.#action(card.selectAction, place, body),
    ];
  }

  #elements(elements: unknown, place: Place): Part[] {
    let afterGrid = false;
    return objectsOf(elements).flatMap((element) => {
      const parts = this.#element(element, place);
      // Without their frame, it would not show where a table or some tall columns end.
      const placed = afterGrid ? partsApart(parts) : parts;
      if (parts.length > 0) afterGrid = element.type === 'Table' || (element.type === 'ColumnSet' && parts.length > 4);
      return placed;
    });
  }

  #element(given: unknown, place: Place): Part[] {
    const element = afterFallback(given);
    if (!element) return [];
    if (element.isVisible !== false) return this.#visible(element, place);
    const section = this.#section(place, (inside) => this.#visible(element, { ...place, section: inside }));
    const id = textOf(element.id);
    if (id) this.#sectionOfId.set(id, section);
    return [];
  }

  #section(place: Place, read: (section: number) => Part[]): number {
    const section: Section = { blocks: [], parent: place.section };
    const index = this.draft.sections.push(section) - 1;
    this.#hidden.set(section, read(index));
    return index;
  }

  #visible(element: Json, place: Place): Part[] {
    const firstOption = this.draft.options.length;
    const content = this.#content(element, place);
    const parts = [...content, ...this.#action(element.selectAction ?? element.inlineAction, place, content)];
    this.#nameOptions(firstOption, content);
    const isApart = element.separator === true || ['large', 'extralarge'].includes(keywordOf(element.spacing));
    return isApart ? partsApart(parts) : parts;
  }

  #content(element: Json, place: Place): Part[] {
    const { draft } = this;
    switch (element.type) {
      case 'TextBlock':
        return readTextBlock(element, draft);
      case 'RichTextBlock':
        return [...readRichText(element, draft), ...this.#runActions(element, place)];
      case 'FactSet':
        return readFacts(element, draft);
      case 'Image':
        return this.#image(element, place);
      case 'ImageSet':
        return objectsOf(element.images).flatMap((image) => this.#element({ ...image, type: 'Image' }, place));
      case 'Media':
        return readMedia(element, draft);
      case 'ActionSet':
        return this.#actions(element.actions, place);
      case 'ColumnSet':
        return this.#columns(objectsOf(element.columns), place);
      case 'Table':
        return this.#table(element, place);
      case 'Carousel':
        return listOf(element.pages).flatMap((page) => partsApart(this.#element(page, place)));
    }
    const field = readInput(element, place, draft);
    if (!field) return [...readUnknown(element, draft), ...this.#elements(element.items, place)];
    if (field.id) draft.fields.push(field);
    return [{ type: 'field', field }];
  }

  #image(image: Json, place: Place): Part[] {
    return readImage(image, place.narrow ?? false, this.draft).filter((block) => {
      if (block.type !== 'file') return true;
      const key = `${place.section} ${block.url}`;
      return !this.#pictures.has(key) && this.#pictures.add(key);
    });
  }

  #columns(columns: Json[], place: Place): Part[] {
    const hasWideColumn = columns.some(({ width }) => keywordOf(width) !== 'auto');
    const isNarrow = ({ width }: Json) => isTiny(width) || (hasWideColumn && keywordOf(width) === 'auto');
    return acrossColumns(columns.map((column) => this.#element(column, { ...place, narrow: isNarrow(column) })));
  }

  #table(table: Json, place: Place): Part[] {
    const rows = objectsOf(table.rows)
      .filter(({ isVisible }) => isVisible !== false)
      .map((row) => {
        const firstOption = this.draft.options.length;
        const cells = listOf(row.cells).map((cell) => this.#element(cell, place));
        this.#nameOptions(firstOption, cells.flat());
        return cells;
      });
    const parts = rows.flat(2);
    if (!parts.every(isBlock)) return parts;
    const texts = rows.map((row) => row.map(cellText));
    // The schema and Microsoft's renderer spell this differently.
    const claimsHeadings = (table.firstRowAsHeader ?? table.firstRowAsHeaders) !== false;
    // That is also the default, so a table that only lays things out is known by a first row that names no columns.
    const namesColumns = rows[0]?.every((cell, column) => cell.length === 1 || (column === 0 && cell.length === 0));
    const headings = claimsHeadings && namesColumns ? texts.shift() : undefined;
    return [...partsApart(paragraph(tableText(headings, texts))), ...parts.filter((part) => !isText(part))];
  }

  /** A text run's link is already part of its text. */
  #runActions({ inlines }: Json, place: Place): Part[] {
    return objectsOf(inlines)
      .filter(({ selectAction }) => objectOf(selectAction).type !== 'Action.OpenUrl')
      .flatMap(({ selectAction, text }) => this.#action(selectAction, place, paragraph(textOf(text))));
  }

  #actions(actions: unknown, place: Place): Part[] {
    return listOf(actions).flatMap((action) => this.#action(action, place, []));
  }

  /** Offers an action as an option, or returns it as text. `tapped` is what a Web Chat user would tap for it. */
  #action(given: unknown, place: Place, tapped: Part[]): Part[] {
    const action = afterFallback(given);
    if (!action) return [];
    const { draft } = this;
    const { submit, details } = draft.audience.phrases;
    const [title, tooltip] = [textOf(action.title), textOf(action.tooltip)];
    const label = title ?? titleOf(tapped.filter(isBlock)) ?? tooltip;
    const offer = (does: Action, otherwise: string) => {
      const option = { label: oneLine(label ?? otherwise), section: place.section, action: does };
      draft.options.push(option);
      return option;
    };

    if (action.isEnabled === false) return draft.unavailable(title);
    switch (action.type) {
      case 'Action.OpenUrl':
        return draft.link(title ?? tooltip, textOf(action.url));
      case 'Action.Submit':
      case 'Action.Execute':
        offer(this.#submit(action, place), submit);
        return [];
      case 'Action.ShowCard': {
        // Long cards repeat their buttons at the top and at the bottom.
        const key = JSON.stringify([place.section, action]);
        if (this.#showCards.has(key)) return [];
        this.#showCards.add(key);
        const sections: number[] = [];
        offer({ type: 'show', sections }, details);
        sections.push(this.#section(place, (section) => this.#card(objectOf(action.card), section, place.cards)));
        return [];
      }
      case 'Action.ToggleVisibility': {
        const shows = listOf(action.targetElements).flatMap((target) =>
          objectOf(target).isVisible === false ? [] : (textOf(objectOf(target).elementId ?? target) ?? []),
        );
        this.#toggles.push({ option: offer({ type: 'show', sections: [] }, details), shows, titled: Boolean(title) });
        return [];
      }
      default:
        return draft.unavailable(title);
    }
  }

  #submit(action: Json, place: Place): Submit {
    const cards = keywordOf(action.associatedInputs) === 'none' ? [] : place.cards;
    for (const card of cards) this.#submittedCards.add(card);
    const submit: Submit = { type: 'submit', cards, data: action.data ?? undefined };
    if (action.type === 'Action.Execute') submit.execute = { id: textOf(action.id), verb: textOf(action.verb) };
    return submit;
  }

  /** A toggle may name an element further down, so its targets are looked up last. */
  #resolveToggles(): void {
    const idle = new Set<DraftOption>();
    for (const { option, shows, titled } of this.#toggles) {
      const targets = new Set(shows.flatMap((id) => this.#sectionOfId.get(id) ?? []));
      targets.delete(option.section);
      option.action = { type: 'show', sections: [...targets].sort((a, b) => a - b) };
      // A sent message cannot be hidden again, so only a button that the card shows from the start is kept for that.
      if (targets.size === 0 && !(titled && option.section === 0)) idle.add(option);
    }
    if (idle.size === 0) return;
    const { options } = this.draft;
    options.splice(0, options.length, ...options.filter((option) => !idle.has(option)));
  }

  /** Gives the options from `first` on the first words of the smallest element that holds them and some text. */
  #nameOptions(first: number, parts: Part[]): void {
    const unnamed = this.draft.options.slice(first).filter(({ context }) => context === undefined);
    const context = unnamed.length > 0 ? titleOf(parts.filter(isBlock).filter(isNoLink)) : undefined;
    for (const option of unnamed) option.context = context;
  }
}
