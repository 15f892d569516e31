import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports run one way: tools → the two root files → query → index → storage. */
function layer(files, above) {
  const regex = `^(\\.\\.?/)+(${above.join('|')})`;
  const message = 'Imports run one way: tools → root files → query → index → storage.';
  return { files, rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] } };
}

const root = ['main\\.js', 'spatial-index\\.js'];

export default defineConfig(
  { ignores: ['dist/', 'out/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [ts.configs.strict] },
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layer(['*.ts'], ['tools/']),
  layer(['query/**'], ['tools/', ...root]),
  layer(['index/**'], ['tools/', ...root, 'query/']),
  layer(['storage/**'], ['tools/', ...root, 'query/', 'index/']),
);
