import { expect, it } from 'vitest';
import { ADA, connect, requestOf } from './support.js';

const url = 'https://shop.example/boots';
const referral = { source_type: 'ad', source_url: url, headline: 'Red boots', body: 'Half price' };
const advert = { kind: 'advert', title: 'Red boots', text: 'Half price', url };
const item = { catalog_id: '77', product_retailer_id: 'boots-9' };
const product = { kind: 'product', title: 'boots-9', value: item };

const inJson = (find, fields) => (body) => {
  const parsed = JSON.parse(body);
  Object.assign(find(parsed), fields);
  return JSON.stringify(parsed);
};
const meta = (fields) => inJson((body) => body.entry[0].changes[0].value.messages[0], fields);
const vonage = (fields) => inJson((body) => body, fields);
const bird = (fields) => inJson((body) => body.payload, fields);
const twilio = (fields) => (body) => `${body}&${new URLSearchParams(fields)}`;

it.each([
  ['whatsapp', meta({ referral }), { ...advert, value: referral }],
  ['whatsapp', meta({ referral: { ...referral, source_type: 'post' } }), { ...advert, kind: 'post' }],
  ['whatsapp', meta({ context: { referred_product: item } }), product],
  ['whatsapp', meta({ referral: 'unreadable' }), undefined],
  ['vonage', vonage({ whatsapp: { referral } }), advert],
  ['vonage', vonage({ context: { whatsapp_referred_product: item } }), product],
  [
    'bird',
    bird({ meta: { referral: { title: 'Red boots', text: 'Half price', metadata: { source_url: url } } } }),
    advert,
  ],
  ['bird', bird({ meta: { referral: {} } }), undefined],
  ['twilio', twilio({ ReferralHeadline: 'Red boots', ReferralBody: 'Half price', ReferralSourceUrl: url }), advert],
  // Twilio sends this with ordinary messages too.
  ['twilio', twilio({ ReferralNumMedia: '0' }), undefined],
])('%s reads what a message is about, and keeps its text (%#)', async (provider, change, about) => {
  const { mock, adapter, channel } = await connect(provider);
  const webhook = mock.compose({ from: ADA, transport: 'whatsapp', text: 'How much?' });
  const events = adapter.parse(requestOf({ ...webhook, body: change(String(webhook.body)) }), channel);
  expect(events).toMatchObject([{ content: { text: 'How much?' }, about }]);
});
