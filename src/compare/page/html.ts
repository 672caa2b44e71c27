import { createHash } from 'node:crypto';
import { script, style } from './assets';
import { SOURCE_ELEMENT_ID, type PageSource } from './source';

/** One self-contained page. A `liveUrl` must be on the origin that serves it. */
export function renderPage(source: PageSource): string {
  // With no "<" in it, no text can end the element or open a comment.
  const json = JSON.stringify(source).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyFor(source)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>nr-bridge</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>This page needs JavaScript. nr-bridge compare prints the same in a terminal.</noscript>
<script type="application/json" id="${SOURCE_ELEMENT_ID}">${json}</script>
<script>${script}</script>
</body>
</html>
`;
}

function policyFor(source: PageSource): string {
  return [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    `connect-src ${'liveUrl' in source ? "'self'" : "'none'"}`,
    // The empty icon, which keeps the browser from asking for one.
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
