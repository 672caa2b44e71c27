import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { renderPage } from '../../../src/compare/page/html';

const piece = fc.oneof(
  fc.constantFrom('</script>', '</SCRIPT ', '<!--', '<script>', '\\u003c', '\ud800', '\0', '$&'),
  fc.string({ unit: 'binary' }),
);

describe('renderPage', () => {
  it('carries any text to the browser unchanged, and never as markup', () => {
    const tagsOf = (html: string) => html.split('<').length;
    const plain = tagsOf(renderPage({ liveUrl: '' }));
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        const source = { liveUrl: pieces.join('') };
        const html = Buffer.from(renderPage(source)).toString();
        expect(tagsOf(html)).toBe(plain);
        expect(JSON.parse(/id="source">(.*?)<\/script>/s.exec(html)![1])).toEqual(source);
      }),
    );
  });

  it.each(['script', 'style'])('allows its %s by the hash of what a browser will parse', (tag) => {
    const html = renderPage({ liveUrl: '/model' });
    const text = new RegExp(`<${tag}>(.*?)</${tag}`, 'is').exec(html)![1];
    expect(text).not.toMatch(/<!--|\r/);
    expect(html).toContain(
      `${tag}-src 'sha256-${createHash('sha256').update(text).digest('base64')}'`,
    );
  });
});
