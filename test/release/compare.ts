import { type Members, type Shape, traitsOf, variantsOf } from './shape.js';

/**
 * Who makes the value. An `input` is the user's, so the relay may accept more and require less. An `output` is the
 * relay's, so it may promise more. `either` is for a type name by itself, of which only losses can be judged.
 */
export type Direction = 'input' | 'output' | 'either';

const OPPOSITE = { input: 'output', output: 'input', either: 'either' } as const;

/** Each release may add phrases. Users give only those they change, and `audienceFor` fills in the rest. */
const MAY_GAIN_REQUIRED_MEMBERS = /\.phrases$/;

const LITERAL = /^('|-?\d|true$|false$)/;
const LIMIT = /^(min|max|exclusive|pattern=|format=)/;
/** These only burden the reader of a value, so an output may lose them. */
const CAVEATS = ['null', 'undefined', 'readonly'];

/** One line for each change that would break a program written against `released`. */
export function breakingChanges(released: Shape, current: Shape, direction: Direction, path: string): string[] {
  if (direction !== 'output' && traitsOf(current).includes('any')) return [];
  if (direction !== 'input' && (released === 'any' || released === 'void')) return [];
  return [
    ...traitChanges(released, current, direction).map((change) => `${path}: ${change}`),
    ...variantsOf(released).flatMap((variant, _, all) => {
      const variantPath = all.length > 1 ? path + variantLabel(variant) : path;
      const candidates = variantsOf(current).map((other) => memberChanges(variant, other, direction, variantPath));
      // The members of a union have no names, so each is compared with its closest match.
      return candidates.sort((a, b) => a.length - b.length)[0] ?? [`${variantPath}: is now ${current}`];
    }),
  ];
}

function variantLabel(variant: Members): string {
  const tag = Object.values(variant).find((shape) => typeof shape === 'string' && /^'[^']*'$/.test(shape));
  return `[${tag ?? Object.keys(variant)[0]}]`;
}

function traitChanges(releasedShape: Shape, currentShape: Shape, direction: Direction): string[] {
  const [released, current] = [traitsOf(releasedShape), traitsOf(currentShape)];
  const mayBeLost = (trait: string) => {
    if (direction !== 'input' && CAVEATS.includes(trait)) return true;
    return direction !== 'output' && (LIMIT.test(trait) || current.includes(widerKind(trait)));
  };
  const mayBeAdded = (trait: string) => {
    if (direction === 'input')
      return !restricts(trait, releasedShape) || released.some((limit) => isLooser(trait, limit));
    return direction === 'either' || LITERAL.test(trait) || trait.includes('=');
  };
  return [
    ...released.filter((trait) => !current.includes(trait) && !mayBeLost(trait)).map((trait) => `${trait} is gone`),
    ...current.filter((trait) => !released.includes(trait) && !mayBeAdded(trait)).map((trait) => `${trait} is new`),
  ];
}

function widerKind(trait: string): string {
  if (trait.startsWith("'")) return 'string';
  if (/^(-?\d|integer$)/.test(trait)) return 'number';
  return LITERAL.test(trait) ? 'boolean' : trait;
}

/** A limit restricts only its own kind of value, so one on a list that is newly allowed takes nothing away. */
function restricts(trait: string, shape: Shape): boolean {
  if (!LIMIT.test(trait)) return false;
  if (/^\w+(Items|Properties)=/.test(trait)) return variantsOf(shape).length > 0;
  const kinds = /^\w+imum=/.test(trait) ? ['number', 'integer'] : ['string'];
  return traitsOf(shape).some((kind) => kinds.includes(kind));
}

function isLooser(limit: string, than: string): boolean {
  const [[name, value], [otherName, otherValue]] = [limit.split('='), than.split('=')];
  return name === otherName && (/max/i.test(name) ? +value > +otherValue : +value < +otherValue);
}

function memberChanges(released: Members, current: Members, direction: Direction, path: string): string[] {
  const [before, after] = [byName(released), byName(current)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name) => {
    const [was, is] = [before.get(name), after.get(name)];
    const memberPath = name.startsWith('(') ? path + name : `${path}.${name}`;
    const memberDirection = directionOf(name, direction);
    if (!is) return [`${memberPath} is gone`];

    const changes = was ? breakingChanges(was.shape, is.shape, memberDirection, memberPath) : [];
    if (memberDirection === 'input' && is.required && !was?.required && !MAY_GAIN_REQUIRED_MEMBERS.test(path))
      changes.push(`${memberPath} is newly required`);
    if (memberDirection === 'output' && was?.required && !is.required) changes.push(`${memberPath} may now be absent`);
    return changes;
  });
}

const byName = (members: Members) =>
  new Map(
    Object.entries(members).map(([key, shape]) => [key.replace(/\?$/, ''), { shape, required: !key.endsWith('?') }]),
  );

/** A function's arguments travel the other way: the relay makes those of an adapter's `send`, for example. */
function directionOf(member: string, ofOwner: Direction): Direction {
  if (member.startsWith('(argument')) return OPPOSITE[ofOwner];
  return /^\((request|type argument)/.test(member) ? 'input' : ofOwner;
}
