import type { Draft } from './directline/index.js';

const withCard = (card: object): Draft => ({
  attachments: [
    {
      contentType: 'application/vnd.microsoft.card.adaptive',
      content: { type: 'AdaptiveCard', version: '1.5', ...card },
    },
  ],
});

const DELIVERY_SLOTS = [
  { title: 'Morning', value: 'morning' },
  { title: 'Afternoon', value: 'afternoon' },
  { title: 'Evening', value: 'evening' },
];

export const parcelCard = withCard({
  body: [
    { type: 'TextBlock', text: 'Parcel PX-20418', weight: 'Bolder', size: 'Medium' },
    {
      type: 'FactSet',
      facts: [
        { title: 'Status', value: 'Out for delivery' },
        { title: 'Expected', value: 'Today, 14:00 to 16:00' },
        { title: 'Last seen', value: 'Leeds depot' },
      ],
    },
  ],
  actions: [
    { type: 'Action.OpenUrl', title: 'Follow the van', url: 'https://parcels.example/PX-20418' },
    { type: 'Action.Submit', title: 'Change delivery', data: { intent: 'change' } },
    { type: 'Action.Submit', title: 'Talk to an agent', data: { intent: 'agent' } },
  ],
});

export const deliveryForm = withCard({
  body: [
    { type: 'TextBlock', text: 'Change your delivery', weight: 'Bolder', size: 'Medium' },
    { type: 'Input.Text', id: 'recipient', label: 'Who will take the parcel?', isRequired: true },
    { type: 'Input.Date', id: 'day', label: 'On which day?', isRequired: true },
    { type: 'Input.ChoiceSet', id: 'slot', label: 'At what time?', isRequired: true, choices: DELIVERY_SLOTS },
  ],
  actions: [{ type: 'Action.Submit', title: 'Book', data: { intent: 'book' } }],
});
