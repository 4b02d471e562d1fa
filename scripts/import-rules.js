// ESLint rules on which file may import which. They count every import: of types, dynamic ones, and re-exports.
// eslint-plugin-import's no-cycle passes over imports of types, and dependency-cruiser needs Node 22.
import { readFileSync, statSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import ts from 'typescript';

const statOf = (path) => statSync(path, { throwIfNoEntry: false });

function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  return undefined;
}

/** TypeScript names a source file by its output's extension, and AssemblyScript by none. */
function resolveSource(root, file, specifier) {
  const path = posix.join(posix.dirname(file), specifier);
  const candidates = [`${path.replace(/\.js$/, '')}.ts`, `${path}/index.ts`, path];
  return candidates.find((candidate) => statOf(join(root, candidate))?.isFile());
}

/** The project's files that a text imports, as paths from the root, and where in the text each is named. */
function findImports(root, file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const imports = [];
  function visit(node) {
    const specifier = specifierOf(node);
    const isRelative = specifier && ts.isStringLiteralLike(specifier) && specifier.text.startsWith('.');
    const target = isRelative && resolveSource(root, file, specifier.text);
    if (target) imports.push({ target, offset: specifier.getStart(source) });
    ts.forEachChild(node, visit);
  }
  visit(source);
  return imports;
}

const savedImports = new Map();

/** An editor keeps the linter running, so a file is read again once it has changed. */
function targetsOf(root, file) {
  const path = join(root, file);
  const modified = statOf(path)?.mtimeMs;
  if (modified === undefined) return [];
  if (savedImports.get(path)?.modified !== modified) {
    const targets = findImports(root, file, readFileSync(path, 'utf8')).map(({ target }) => target);
    savedImports.set(path, { modified, targets });
  }
  return savedImports.get(path).targets;
}

/** The shortest chain of imports from one file to another. A map's iterator also visits what is added meanwhile. */
function findChain(root, first, last) {
  const chains = new Map([[first, [first]]]);
  for (const [file, chain] of chains) {
    if (file === last) return chain;
    for (const target of targetsOf(root, file)) if (!chains.has(target)) chains.set(target, [...chain, target]);
  }
  return undefined;
}

/** @param findFault gives the message for an import of `target` by `file`, if it is refused */
const ruleOf = (root, findFault) => ({
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    Program() {
      const file = relative(root, context.filename).replaceAll(sep, '/');
      for (const { target, offset } of findImports(root, file, context.sourceCode.text)) {
        const message = findFault(file, target);
        if (message) context.report({ message, loc: context.sourceCode.getLocFromIndex(offset) });
      }
    },
  }),
});

/** A place is a file, a folder with all that it holds (`src/fit/`), or the files directly in a folder (`src/*`). */
function isAt(file, place) {
  if (place.endsWith('/*')) return posix.dirname(file) === posix.dirname(place);
  return place.endsWith('/') ? file.startsWith(place) : file === place;
}

const isIn = (file, places) => places.some((place) => isAt(file, place));

/** A file that two layers name belongs to the later. */
function findLayerFault(layers, file, target) {
  const [own, other] = [file, target].map((path) => layers.findLast(({ place }) => isAt(path, place)));
  if (!own || !other) return `${own ? target : file} is in none of the layers of eslint.config.js.`;
  if (own === other) return undefined;
  if (layers.indexOf(other) > layers.indexOf(own)) return `${own.place} may not import ${other.place}, a higher layer.`;
  if (own.only && !own.only.includes(other.place)) return `${own.place} may not import ${other.place}.`;
  return undefined;
}

export function importRules({ root, layers, kinds }) {
  return {
    rules: {
      'no-circles': ruleOf(root, (file, target) => {
        const chain = findChain(root, target, file);
        return chain && `These imports run in a circle: ${[file, ...chain].join(' → ')}.`;
      }),
      layers: ruleOf(root, (file, target) => findLayerFault(layers, file, target)),
      'no-kinds': ruleOf(
        root,
        (file, target) =>
          isIn(target, kinds.folders) &&
          !isIn(file, kinds.knownTo) &&
          `${target} belongs to one kind of model. Ask through src/models/catalog.ts, which hides the kind.`,
      ),
    },
  };
}
