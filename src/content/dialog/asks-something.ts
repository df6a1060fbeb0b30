const LINK = /\b(?:https?:\/\/|www\.)\S*[^\s?]/giu;

const SIGNS = [
  // Latin, Spanish, full-width, Arabic, Armenian, Ethiopic, Greek, and as emoji.
  /[?¿？﹖؟՞፧\u037e‽⁇⁈⁉❓❔]/u,
  // Greek keyboards give a semicolon.
  /\p{Script=Greek};/u,
  // These languages ask with a particle, and often no mark.
  /(?:[すたんう]か|[吗嗎呢]|[니을할]까|[나까]요)(?:[。.\s]|$)/u,
  /ไหม|มั้ย|หรือไม่|หรือเปล่า|อะไร|เท่าไ|เมื่อไ|ที่ไหน|กี่|(?:入力して|教えて)ください|请输入|請輸入/u,
  // A label for the answer, as in "Quantity:".
  /[:：][*_]{0,2}$/u,
];

/** The opening of a sentence that asks without a question mark. Languages other than English are model-written. */
const REQUEST = new RegExp(
  '^(?:(?:please|kindly|now|next|just|then|ok|okay|thanks|por favor|bitte|veuillez),? ){0,3}' +
    '(?:enter|type|provide|specify|confirm|(?:state|rate|share) (?:your|the|this|our|us|how|a)|(?:reply|respond|answer|text) (?:with|back|\\d|yes)' +
    '|(?:tell|give|send) (?:me|us|your|the)|let (?:me|us) know (?:how|what|which|when|where|your|the)' +
    "|(?:what|which|when|where|who)(?:[’']s| (?:is|are|was|were))(?! more)|(?:what|which|when|where|how)(?: \\w+){0,2} (?:do|did|would) you" +
    "|(?:i|we)(?: will| just|[’']ll)? need your|(?:may|can|could) i (?:have|get|take)" +
    '|how (?:many|much|old|long|often)|(?:can|could|would|do|did) you|on a scale' +
    '|ingres[ae]|introdu[cz]+[ae]|escrib[ae]|indi(?:que|ca|quez|quer)|digite|informe|saisi(?:r|ssez)|entre[rz]' +
    '|geben sie|inserisci|voer|введите|укажите)(?![\\p{L}])',
  'iu',
);
const POINTS_BACK = /\b(?:above|options?|menu|choices?|form)\b/i;

/** Whether a message invites an answer of its own, so that the customer's next text may be meant for it. */
export function asksSomething(message: string): boolean {
  const text = message.replace(LINK, 'link').trim();
  if (SIGNS.some((sign) => sign.test(text))) return true;
  return text
    .split(/[.!:\n]/)
    .map((sentence) => sentence.replace(/^[^\p{L}]+/u, ''))
    .some((sentence) => REQUEST.test(sentence) && !POINTS_BACK.test(sentence));
}
