/** Reads an entry point's built declarations: what it exports, and all of the package's types that those mention. */
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const DIST = fileURLToPath(new URL('../../dist/', import.meta.url)).replaceAll('\\', '/');

const isPrivate = (member) =>
  ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private ||
  (member.name && ts.isPrivateIdentifier(member.name));
const publicMembers = (node) => [...(node.members ?? [])].filter((member) => !isPrivate(member));
const isDocumented = (node) => ts.getJSDocCommentsAndTags(node).length > 0;

function print(declaration) {
  let node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  if (ts.isClassDeclaration(node)) {
    const { modifiers, name, typeParameters, heritageClauses } = node;
    node = ts.factory.createClassDeclaration(
      modifiers,
      name,
      typeParameters,
      heritageClauses,
      publicMembers(node),
    );
  }
  return ts
    .createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed })
    .printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile())
    .replace(/^(export )?(declare )?/, '');
}

/** `entry` is the path of a declaration file, from the package's root. */
export function declarationsOf(entry) {
  const file = DIST + entry.replace('./dist/', '');
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const exported = new Map(exports.map((symbol) => [resolve(symbol), symbol.name]));

  const reached = new Set(exported.keys());
  const follow = (node) => {
    if (ts.isClassElement(node) && isPrivate(node)) return;
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const [declaration] = (symbol && resolve(symbol).declarations) || [];
    const isTopLevel =
      declaration && (ts.isVariableDeclaration(declaration) || declaration.parent?.statements);
    if (isTopLevel && declaration.getSourceFile().fileName.startsWith(DIST)) reached.add(resolve(symbol));
    ts.forEachChild(node, follow);
  };
  for (const symbol of reached) symbol.declarations.forEach(follow);

  const blocks = [...reached].map((symbol) => {
    const title = exported.has(symbol) ? `export ${exported.get(symbol)}` : `mentioned: ${symbol.name}`;
    return [`// ${title}`, ...symbol.declarations.map(print)].join('\n');
  });
  const undocumented = [...exported].flatMap(([{ declarations }, name]) => [
    ...(declarations.some(isDocumented) ? [] : [name]),
    ...declarations
      .flatMap(publicMembers)
      .filter((member) => member.name && !isDocumented(member))
      .map((member) => `${name}.${member.name.getText()}`),
  ]);
  return { text: `${blocks.sort().join('\n\n')}\n`, undocumented };
}
