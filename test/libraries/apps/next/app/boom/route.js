export function GET() {
  throw new TypeError('boom');
}
