import { expect, test } from 'vitest';
import { deriveFileName, parameterOf } from '../../../src/content/text/media-type.js';

test.each([
  ['audio/ogg;CODECS="opus";base64', '; codecs=opus'],
  ['video/mp4; codecs="avc1.42E01E, mp4a.40.2"', '; codecs="avc1.42E01E, mp4a.40.2"'],
  ['text/csv; header=present; charset=Shift_JIS', '; charset=Shift_JIS'],
  ['image/png; charset=utf-8', ''],
  ['audio/ogg; codecs=opus\r\nSet-Cookie: a=b', ''],
  ['audio/ogg; codecs=', ''],
])('%j keeps %j', (type, parameter) => {
  expect(parameterOf(type)).toBe(parameter);
});

test.each([
  ['application/pdf', 'https://shop.example/a/Fatura%20mar%C3%A7o.pdf?sig=1', 'Fatura março.pdf'],
  ['application/pdf', 'https://shop.example/download.php?id=7', 'file.pdf'],
  ['application/pdf', 'https://shop.example/..%2F..%2Fa.pdf', 'file.pdf'],
  ['application/pdf', 'https://shop.example/%E0.pdf', 'file.pdf'],
  ['application/pdf', `https://relay.example/media/${'a'.repeat(32)}.pdf`, 'file.pdf'],
  ['audio/mpeg', undefined, 'file.mp3'],
  ['audio/aac', undefined, 'file.aac'],
  ['audio/ogg; codecs=opus', undefined, 'file.ogg'],
  ['video/quicktime', undefined, 'file.mov'],
  ['application/octet-stream', 'https://shop.example/report.xlsx', 'report.xlsx'],
  ['application/x-unheard-of', undefined, 'file.bin'],
])('%s at %s is named %s', (type, url, name) => {
  expect(deriveFileName(type, url)).toBe(name);
});
