export function basicAuth(user: string, password: string): { authorization: string } {
  return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
}

export function bearerAuth(token: string): { authorization: string } {
  return { authorization: `Bearer ${token}` };
}
