import { expect, it } from 'vitest';
import { readFacts } from '../../src/translate/facts';

it('keeps facts apart, also in a record from before any span had them', () => {
  const earlier = readFacts({ 'faas.name': 'resize' });
  const later = readFacts({ 'faas.trigger': 'timer', 'net.host.port': '80', 'next.bubble': true });
  expect([earlier.faasName, earlier.faasTrigger, earlier.ownPort]).toEqual([
    'resize',
    undefined,
    undefined,
  ]);
  expect([later.faasName, later.faasTrigger, later.ownPort, later.middlewareOnly]).toEqual([
    undefined,
    'timer',
    80,
    true,
  ]);
  expect([earlier.contentBytes, later.contentBytes]).toEqual([6, 7]);
});

it('prefers the stable key in either order, unless it is empty', () => {
  const methods = [
    { 'http.method': 'PUT', 'http.request.method': 'GET' },
    { 'http.request.method': 'GET', 'http.method': 'PUT' },
    { 'http.method': 'PUT', 'http.request.method': '' },
    { 'http.request.method': '', 'http.method': 'PUT' },
  ].map((attributes) => readFacts(attributes).httpMethod);
  expect(methods).toEqual(['GET', 'GET', 'PUT', 'PUT']);
});
