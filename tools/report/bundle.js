/** Bundles the pages' scripts and style, so that the package needs none of their libraries at run time. */
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));
const outdir = 'dist/tools/report/bundles';

/** The licences of the libraries ask that every copy carry them, and each page is a copy. */
function licencesOf(inputs) {
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  const folders = new Set(used.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    const text = readFileSync(join(root, folder, file), 'utf8');
    return `${folder.replace(/^.*node_modules\//, '')}: ${text.replace(/\s+/g, ' ').trim()}`;
  });
  return notices.length === 0 ? '' : `/*!\n${notices.join('\n\n')}\n*/\n`;
}

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['report-page.ts', 'scene-page.ts', 'style.css'].map((name) => `tools/report/browser/${name}`),
  outdir,
  bundle: true,
  minify: true,
  target: 'es2022',
  metafile: true,
  write: false,
});
mkdirSync(join(root, outdir), { recursive: true });
for (const [path, { inputs }] of Object.entries(metafile.outputs)) {
  const { text } = outputFiles.find((file) => file.path === join(root, path));
  writeFileSync(join(root, path), text + licencesOf(inputs));
}
