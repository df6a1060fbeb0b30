import type { Receipt } from '../../adapters/contract.js';
import type { Sql, Transaction } from './sql.js';

/** A receipt can arrive before the response to its send. Both sides take this lock, so neither misses the other. */
export function lockProviderId(tx: Transaction, channel: string, providerId: string): Promise<void> {
  return tx.lock(`receipt ${channel} ${providerId}`);
}

export async function storeEarlyReceipt(tx: Sql, channel: string, receipt: Receipt): Promise<void> {
  // Of two reports of one failure, the one that names a reason is kept.
  const specific = Number(
    receipt.status === 'failed' && !('reason' in receipt.failure && receipt.failure.reason === 'other'),
  );
  await tx.run`
    insert into early_receipts (channel, provider_id, status, body, received_at)
    values (${channel}, ${receipt.providerId}, ${receipt.status}, ${JSON.stringify(receipt)}, ${Date.now()})
    on conflict (channel, provider_id, status) do update set body = excluded.body where ${specific} = 1`;
}

/** Successes come first, since they outrank a failure. */
export async function takeEarlyReceipts(tx: Sql, channel: string, providerId: string): Promise<Receipt[]> {
  const rows = await tx.all<{ body: string }>`
    delete from early_receipts where channel = ${channel} and provider_id = ${providerId} returning body`;
  const receipts = rows.map((row) => JSON.parse(row.body) as Receipt);
  return receipts.sort((a, b) => Number(a.status === 'failed') - Number(b.status === 'failed'));
}
