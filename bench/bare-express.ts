// The least that a webhook route can do: read the body and answer.
import express from 'express';

const { port } = JSON.parse(process.argv[2] ?? '') as { port: number };

express()
  .get('/readyz', (_, response) => void response.end())
  .post('/webhooks/care', express.raw({ type: '*/*' }), (_, response) => void response.end())
  .listen(port, '127.0.0.1');
