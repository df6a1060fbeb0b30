import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { type ErrorCode, parseDocument, Scalar, visit } from 'yaml';
import { SettingsError } from './errors.js';

/** A number or a flag typed without quotes. Whether `0012` is twelve or a secret depends on the setting. */
export class Unquoted {
  constructor(
    readonly text: string,
    readonly value: unknown,
  ) {}
}

interface SyntaxIssue {
  offset: number;
  message: string;
}

/** Parses a settings file. No message quotes the file, since the broken line may hold a secret. */
export function parseSettingsText(original: string, file: string): unknown {
  const text = original.replace(/\r\n?/g, '\n');
  const issues: SyntaxIssue[] = [];
  let tree: unknown;
  try {
    tree = /\.jsonc?$/i.test(file) ? parseJson(text, issues) : parseYaml(text, issues);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    issues.push({ offset: 0, message: 'starts a file that is nested too deeply.' });
  }
  if (issues.length === 0) return tree;

  const byLine = new Map<number, string>();
  for (const { offset, message } of issues.sort((a, b) => a.offset - b.offset)) {
    const line = text.slice(0, offset).split('\n').length;
    if (!byLine.has(line)) byLine.set(line, describePasteError(lineAround(text, offset)) ?? message);
  }
  throw new SettingsError([...byLine].map(([line, message]) => ({ key: `${file}, line ${line}`, message })));
}

/** Explains characters left by copying from a web page, which a parser's own message would not. */
function describePasteError(line: string): string | undefined {
  if (line.startsWith('```')) return 'is a Markdown fence. Remove the lines of backticks.';
  return /^\s*\u00A0|:\u00A0/.test(line) ? noBreakSpace : undefined;
}

const noBreakSpace = 'has a no-break space. Type an ordinary space in its place.';
const repeatedKey = 'repeats a key. Keep one of the two.';
const needsQuotes = 'has a value that starts with a character which YAML reserves. Put the value in quotes.';
const badIndent = 'is not indented like its neighbours, or has ": " in a value that needs quotes.';

const yamlMessages: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'has a backslash inside double quotes. Use single quotes.',
  BAD_INDENT: badIndent,
  BAD_SCALAR_START: needsQuotes,
  BLOCK_AS_IMPLICIT_KEY: badIndent,
  DUPLICATE_KEY: repeatedKey,
  MULTILINE_IMPLICIT_KEY: 'lacks the ": " after its key, or is not indented like its neighbours.',
  MULTIPLE_DOCS: 'starts a second document. Remove the "---".',
  TAB_AS_INDENT: 'is indented with a tab. YAML takes spaces only.',
  TAG_RESOLVE_FAILED: needsQuotes,
};

function yamlMessage(code: ErrorCode, line: string): string {
  if (/[[{].*\$\{/.test(line)) return 'has ${...} inside { } or [ ], where YAML needs it in quotes: "${NAME}".';
  if (code !== 'DUPLICATE_KEY' && /:\s+\{\{/.test(line)) return 'has a template that starts with {{. Put it in quotes.';
  return yamlMessages[code] ?? 'is not valid YAML. Check its indentation, quotes and brackets.';
}

function parseYaml(text: string, issues: SyntaxIssue[]): unknown {
  const document = parseDocument(text, { merge: true, prettyErrors: false, logLevel: 'error' });
  const tagWarnings = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  for (const { code, pos } of [...document.errors, ...tagWarnings]) {
    issues.push({ offset: pos[0], message: yamlMessage(code, lineAround(text, pos[0])) });
  }

  visit(document, {
    Map(_, { flow, range }) {
      // To YAML an unquoted {{placeholder}} is a map in a map, which no setting takes.
      const source = flow && range ? text.slice(range[0], range[1]) : '';
      return source.startsWith('{{') ? new Scalar(source) : undefined;
    },
    Alias(_, alias) {
      if (!alias.resolve(document)) issues.push({ offset: alias.range?.[0] ?? 0, message: needsQuotes });
    },
    Scalar(role, scalar) {
      const { value, source = '', type, range } = scalar;
      if (type === 'PLAIN' && /^[“”„‘’].*[“”‘’]$/s.test(source)) {
        issues.push({ offset: range?.[0] ?? 0, message: 'has curly quotes. Use straight ones: " or \'.' });
      }
      // YAML does not treat a no-break space as white space, so it would become part of a key or a secret.
      if (type === 'PLAIN' && /^\u00A0|:\u00A0/.test(source))
        issues.push({ offset: range?.[0] ?? 0, message: noBreakSpace });
      if (typeof value === 'number' || typeof value === 'boolean' || value instanceof Date) {
        scalar.value = role === 'key' ? source : new Unquoted(source, value);
      }
    },
  });
  if (issues.length > 0) return undefined;
  try {
    return document.toJS();
  } catch {
    issues.push({
      offset: 0,
      message: 'starts a file that has too many aliases, or merges something that is not a map.',
    });
    return undefined;
  }
}

function lineAround(text: string, offset: number): string {
  return text
    .slice(text.lastIndexOf('\n', offset - 1) + 1)
    .split('\n', 1)
    .join('');
}

function parseJson(text: string, issues: SyntaxIssue[]): unknown {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  // Later errors are mostly caused by the first.
  const [first] = errors;
  if (first) {
    const cause = printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&');
    issues.push({ offset: first.offset, message: `is not valid JSON: ${cause.toLowerCase()}.` });
    return undefined;
  }

  const valueOf = (node: Node | undefined): unknown => {
    const children = node?.children ?? [];
    switch (node?.type) {
      case 'array':
        return children.map(valueOf);
      case 'object': {
        const map = new Map<string, unknown>();
        for (const { children: [name, value] = [], offset } of children) {
          if (map.has(String(name?.value))) issues.push({ offset, message: repeatedKey });
          map.set(String(name?.value), valueOf(value));
        }
        return Object.fromEntries(map);
      }
      case 'number':
      case 'boolean':
        return new Unquoted(text.slice(node.offset, node.offset + node.length), node.value);
      default:
        return node?.value;
    }
  };
  return valueOf(root);
}
