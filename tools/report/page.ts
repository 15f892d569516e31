/** Puts data, style and script into one HTML file that needs no network. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Heading, Report } from './report.js';
import type { Scene } from './scene.js';

/** What bundle.js has made of the folder `browser`. */
function bundle(name: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('nearpage/package.json'));
  return readFileSync(join(root, 'dist/tools/report/bundles', name), 'utf8');
}

/** JSON that cannot end the element that holds it, whatever its strings say. */
export function embedded(data: unknown): string {
  return JSON.stringify(data).replaceAll('<', '\\u003c');
}

/** Users' text is only ever in the JSON, and the policy lets no script run but the page's own. */
function page(scriptName: string, data: Heading): string {
  const script = bundle(scriptName);
  const hash = createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<title>nearpage</title>
<style>${bundle('style.css')}</style>
</head>
<body>
<noscript>This page draws itself with JavaScript.</noscript>
<script type="application/json" id="data">${embedded(data)}</script>
<script>${script}</script>
</body>
</html>
`;
}

export function reportPage(report: Report): string {
  return page('report-page.js', report);
}

export function scenePage(scene: Scene): string {
  return page('scene-page.js', scene);
}
