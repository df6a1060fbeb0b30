import type { BotInput } from '../../directline/activity.js';

// Every source is read into these types. Prompts are stored, so a later release must still be able to read them.

/** Text with its emphasis. Links are already written out. */
export type Rich = string | Rich[] | { style: Style; text: Rich };
export type Style = 'bold' | 'italic' | 'strike' | 'code' | 'pre';

export type Block = TextBlock | FileBlock;

export interface TextBlock {
  type: 'text';
  text: Rich;
  /** An empty line goes before it. */
  gap?: boolean;
}

export interface FileBlock {
  type: 'file';
  url: string;
  contentType: string;
  name?: string;
  /** What a picture shows. */
  alt?: string;
  /** Goes as a link even where the channel takes the type. */
  asLink?: boolean;
}

/** All that one activity says and offers. */
export interface Document {
  /** The first is what the customer sees at once. The others are hidden until an option shows them. */
  sections: Section[];
  options: Option[];
  fields: Field[];
}

export interface Section {
  blocks: Block[];
  parent?: number;
}

export interface Option {
  label: string;
  section: number;
  action: Action;
}

export type Action = { type: 'send'; input: BotInput } | { type: 'show'; sections: number[] } | Submit;

export interface Submit {
  type: 'submit';
  /** The cards whose fields it collects, outermost first. */
  cards: number[];
  data?: unknown;
  /** Present for an `Action.Execute`. */
  execute?: { id?: string; verb?: string };
}

export type Field = {
  id: string;
  card: number;
  section: number;
  label: Rich;
  /** What stands between the field before and this one, such as a heading. */
  lead?: Block[];
  placeholder?: string;
  required?: boolean;
  errorMessage?: string;
  /** What is submitted when the customer leaves it alone. */
  value?: string;
} & FieldKind;

export type FieldKind =
  | { kind: 'text'; regex?: string; maxLength?: number; secret?: boolean }
  | { kind: 'number' | 'date' | 'time'; min?: string; max?: string }
  | { kind: 'toggle'; on: string; off: string }
  /** `open` means that the bot knows further choices, so any text is an answer. */
  | { kind: 'choice'; choices: { label: string; value: string }[]; multiple?: boolean; open?: boolean };

/** What a customer can answer to one activity. It never changes. */
export interface Prompt extends Document {
  version: 1;
  id: string;
  activityId?: string;
}

/** How far a customer has come with a prompt. */
export interface Progress {
  /** The options that showed the present menu, outermost first. */
  trail?: number[];
  /** The hidden sections that have been shown. */
  shown?: number[];
  /** In a long list: the page, from 0, and the text that narrows it. */
  page?: number;
  search?: string;
  form?: FormProgress;
}

export interface FormProgress {
  /** The option that the form submits. */
  option: number;
  /** By the field's index. `null` is a field left empty. */
  answers: Record<number, string | null>;
  /** The last unfitting answers to the present question. Those to a password question are kept as empty. */
  misses?: string[];
}
