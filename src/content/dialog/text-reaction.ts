import { normalizeWords } from '../language/normalize.js';

// SMS has no reactions, so a phone sends one as a sentence around the message: Liked “See you at noon”.

export interface TextReaction {
  /** Absent if the reaction was removed. */
  emoji?: string;
  /** The message that it is about, unless that is a picture or the like. */
  quoted?: string;
}

/** The most that a phone puts before or after the quoted message. */
const MAX_FRAME = 60;
const MAX_LENGTH = 4000;
const OPENS = /[“"„«‘「『״”：]/gu;
const CLOSES = /[”"“»’」』״]/gu;
const EMOJI =
  /\p{Regional_Indicator}{2}|[\d#*]\ufe0f?\u20e3|\p{Extended_Pictographic}(?:\ufe0f|\p{Emoji_Modifier}|\u200d\p{Extended_Pictographic})*/u;

// Parts of the phones' wording in English, Spanish, French, German, Italian, Portuguese, Dutch, Russian, Chinese,
// Japanese and Korean. The first match counts.
const REMOVED =
  /removed|elimin|quit[óo]|ya no|dejó de|retir|supprim|entfern|rimoss|remov|verwijder|удал|убра|收回|移除|削除|제거|삭제/iu;
const MEANINGS: [emoji: string, wording: RegExp][] = [
  [
    '👎',
    /disliked|no le gust|pas aimé|aime pas|gefällt.*nicht|non (?:mi |gli )?piace|não |niet leuk|не понрав|不喜|踩|よくない|싫어/iu,
  ],
  ['❤️', /loved|encant|ador|herz|cuore|amou|hartje|geweldig|очень понрав|比心|喜[爱愛]|ハート|하트/iu],
  ['😂', /laughed at|risa|gracia|\ba ri\b|haha|lach|lustig|divertente|\briu\b|посмея|笑|웃음/iu],
  ['‼️', /emphasi[sz]ed|exclam|sorprende|enfati[sz]|soulign|hervor|betont|benadruk|отмечено|[强強][调調]|!!|강조/iu],
  ['❓', /questioned|duda|dudó|interrog|questionou|frage|domanda|vraagteken|вопрос|疑[问問]|「\?」|물음/iu],
  ['👍', /liked|gust[aó]|aim[eé]|gefällt|piace|curtiu|gostou|leuk|понрав|[赞讚]|喜[欢歡]|いいね|좋아/iu],
];

/**
 * Wording that nobody types as an answer, so that it counts even if the message is not one of ours. So do the hair
 * spaces that Google Messages puts around its own.
 */
const UNMISTAKABLE = [
  /^(?:Reacted (?:with )?)?\p{Extended_Pictographic}[^\p{L}]* to .$|^Reacted with a sticker to .$/u,
  /^Removed (?:[^\p{L}]+|an? (?:like|heart|dislike|laugh|exclamation|emphasis|question|sticker)(?: mark)?) from .$/u,
];

const MEDIA = [
  /^(?:Liked|Loved|Disliked|Laughed at|Emphasi[sz]ed|Questioned|Reacted (?:with )?(?:[^\p{L}]+|a sticker) to|Removed (?:[^\p{L}]+|an? \w+(?: mark)?) from|[^\p{L}\d]+ to) an? (?:image|photo|picture|movie|video|attachment|audio message|contact|location|link|sticker|GIF)$/u,
  /^(?:(?:No l|L)e (?:gust|encant)[aó] una imagen|(?:A aimé|A adoré|N’a pas aimé) une image\.?|Hat auf ein Bild mit .+ reagiert|(?:Curtiu|Adorou|Gostou de) uma imagem|이미지에 .+ 표시함)$/u,
];

/** A cheap test, so that ordinary text needs no look at earlier messages. */
export const mayBeReaction = (text: string): boolean =>
  text.length <= MAX_LENGTH && (text.slice(0, MAX_FRAME).search(OPENS) >= 0 || isAboutMedia(text));

const isAboutMedia = (text: string) => text.length <= MAX_FRAME && MEDIA.some((form) => form.test(visible(text)));
const visible = (text: string) => text.replace(/[\u200a-\u200c\u200e\u200f]/g, '').trim();

/**
 * Reads a text as a reaction to one of the recent messages. `Loved “Dune”` can be a real answer, so the usual wording
 * counts only around a message that was really sent. `allusion` is such a message within words that are not known here.
 */
export function readTextReaction(text: string, recent: string[]): TextReaction | 'allusion' | undefined {
  if (!mayBeReaction(text)) return undefined;
  if (isAboutMedia(text)) return reactionIn(visible(text));
  const messages = recent.map((message) => normalizeWords(message) || message.trim());
  let alludes = false;
  for (const { before, quoted, after } of quotationsIn(text.trimEnd())) {
    const reaction = reactionIn(visible(`${before} ${after}`));
    const isOurs = repeatsOneOf(messages, quoted);
    const isPhoneWording = UNMISTAKABLE.some((form) => form.test(visible(before))) || before.includes('\u200a');
    if (reaction && (isOurs || (isPhoneWording && visible(after).length <= 1))) return { ...reaction, quoted };
    alludes ||= isOurs && /\p{L}/u.test(before + after);
  }
  return alludes ? 'allusion' : undefined;
}

/** The ways to split a text at quotation marks near its ends, widest first. Chinese puts a colon and no marks. */
function quotationsIn(text: string): { before: string; quoted: string; after: string }[] {
  const tail = Math.max(0, text.length - MAX_FRAME);
  const starts = [...text.slice(0, MAX_FRAME).matchAll(OPENS)].slice(0, 4).map(({ index }) => index + 1);
  const ends = [...text.slice(tail).matchAll(CLOSES)].slice(-4).map(({ index }) => tail + index);
  return starts.flatMap((start) =>
    [...(text[start - 1] === '：' ? [text.length] : []), ...ends.toReversed()]
      .filter((end) => end > start)
      .map((end) => ({
        before: text.slice(0, start),
        quoted: visible(text.slice(start, end)),
        after: text.slice(end),
      })),
  );
}

/** A long message is cut short, usually with an ellipsis. */
function repeatsOneOf(messages: string[], quoted: string): boolean {
  const words = normalizeWords(quoted) || quoted;
  const isCut = /(?:…|\.\.\.)$/.test(quoted) || words.length >= 12;
  return words !== '' && messages.some((message) => (isCut ? message.startsWith(words) : message === words));
}

function reactionIn(wording: string): TextReaction | undefined {
  if (REMOVED.test(wording)) return {};
  const emoji = EMOJI.exec(wording)?.[0] ?? MEANINGS.find(([, words]) => words.test(wording))?.[0];
  if (emoji) return { emoji };
  return /a sticker to/.test(wording) ? { emoji: 'a sticker' } : undefined;
}
