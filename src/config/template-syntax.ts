import { createHash } from 'node:crypto';

export type Part =
  | { kind: 'text'; text: string }
  | { kind: 'path'; steps: string[] }
  /** The first option that has a value. */
  | { kind: 'first'; options: Part[] }
  | { kind: 'call'; apply: (text: string) => string; argument: Part };

const hash = (algorithm: string) => (text: string) => createHash(algorithm).update(text).digest('hex');

const functions = new Map<string, (text: string) => string>([
  ['lower', (text) => text.toLowerCase()],
  ['upper', (text) => text.toUpperCase()],
  ['sha1', hash('sha1')],
  ['sha256', hash('sha256')],
  ['sha512', hash('sha512')],
  ['normalizePhone', (text) => text.replace(/\D/g, '')],
]);

/** Splits a template into its parts. Whatever is not a placeholder or a known function's call is text. */
export function parseTemplate(template: string): Part[] {
  const parser = new Parser(template);
  const parts: Part[] = [];
  while (!parser.done) {
    const part = parser.next();
    const last = parts.at(-1);
    if (part.kind === 'text' && last?.kind === 'text') last.text += part.text;
    else parts.push(part);
  }
  return parts;
}

type Rule = () => Part | undefined;

/** Each rule either reads a whole part or leaves the position where it was. */
class Parser {
  private position = 0;

  constructor(private readonly source: string) {}

  get done(): boolean {
    return this.position >= this.source.length;
  }

  next(): Part {
    // Text advances a word at a time, so that `flower(` is not parsed as `lower(`.
    return this.placeholder() ?? this.call(this.argument) ?? { kind: 'text', text: this.consume(/\w+|./sy) ?? '' };
  }

  /** A function's argument, outside the braces. */
  private readonly argument: Rule = () => this.placeholder() ?? this.quoted() ?? this.call(this.argument);

  /** An expression inside the braces. */
  private readonly term: Rule = () => this.quoted() ?? this.coalesce() ?? this.call(this.term) ?? this.path();

  private placeholder(): Part | undefined {
    return this.between(/\{\{\s*/y, () => this.firstOf(/\s*\|\s*/y), /\s*\}\}/y);
  }

  private coalesce(): Part | undefined {
    return this.between(/coalesce\(\s*/y, () => this.firstOf(/\s*,\s*/y), /\s*\)/y);
  }

  private call(rule: Rule): Part | undefined {
    return this.withBacktracking(() => {
      const apply = functions.get(this.consume(/\w+/y) ?? '');
      const argument = apply && this.between(/\(\s*/y, rule, /\s*\)/y);
      return argument && { kind: 'call', apply, argument };
    });
  }

  private firstOf(separator: RegExp): Part | undefined {
    const options: Part[] = [];
    do {
      const option = this.term();
      if (!option) return undefined;
      options.push(option);
    } while (this.consume(separator));
    return { kind: 'first', options };
  }

  private quoted(): Part | undefined {
    const quoted = this.consume(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/sy);
    return quoted ? { kind: 'text', text: quoted.slice(1, -1).replace(/\\(['"\\])/g, '$1') } : undefined;
  }

  private path(): Part | undefined {
    const path = this.consume(/[\p{L}\p{N}_$@-]+(?:\.[\p{L}\p{N}_$@-]+|\[\d+\])*/uy);
    return path ? { kind: 'path', steps: path.replaceAll(']', '').split(/[.[]/) } : undefined;
  }

  private between(open: RegExp, rule: Rule, close: RegExp): Part | undefined {
    return this.withBacktracking(() => {
      const part = this.consume(open) ? rule() : undefined;
      return part && this.consume(close) ? part : undefined;
    });
  }

  private withBacktracking(rule: Rule): Part | undefined {
    const start = this.position;
    const part = rule();
    if (!part) this.position = start;
    return part;
  }

  private consume(sticky: RegExp): string | undefined {
    sticky.lastIndex = this.position;
    const match = sticky.exec(this.source)?.[0];
    this.position += match?.length ?? 0;
    return match;
  }
}
