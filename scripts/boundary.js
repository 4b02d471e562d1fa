// Holds a host's description of a WebAssembly module to the module. The compilers see only one side each.
/* global WebAssembly */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';

const ts = createRequire(import.meta.url)('typescript');

const NUMBERS = ['i32', 'u32', 'f32', 'f64', 'usize'];

/** How a host must write a type of the module. A `bool` goes in as a boolean, and comes out as a number. */
function hostTypeOf(checker, node, isFromHost) {
  if (ts.isUnionTypeNode(node)) return node.types.map((part) => hostTypeOf(checker, part, isFromHost)).join(' | ');
  const name = node.getText();
  if (NUMBERS.includes(name)) return 'number';
  if (name === 'bool') return isFromHost ? 'boolean' : '0 | 1';
  if (name === 'null') return '0';
  const isPlain = name === 'void' || checker.getTypeFromTypeNode(node).flags & ts.TypeFlags.EnumLike;
  return isPlain ? name : `Address<'${name}'>`;
}

function signatureOf({ name, parameters, type }, typeOf) {
  const list = parameters.map((parameter) => `${parameter.name.text}: ${typeOf(parameter.type, true)}`);
  return `${name.text}(${list.join(', ')}): ${typeOf(type, false)}`;
}

/**
 * Says where the host's interfaces differ from the module's functions: in their names, or in the names, order or types
 * of their parameters and results.
 * @param boundary the module's `entry`, the `host`'s file, the name of its interface for the `exports`, and those for
 * the `imports` by the name of the file that declares them
 * @param read gives a file's text
 */
export function findMismatches(
  bytes,
  { entry, host, exports, imports = {} },
  read = (path) => readFileSync(path, 'utf8'),
) {
  const options = { noLib: true, types: [], module: 'esnext', moduleResolution: 'bundler' };
  const { options: parsed } = ts.convertCompilerOptionsFromJson(options, '.');
  const program = ts.createProgram(
    [entry, host],
    parsed,
    Object.assign(ts.createCompilerHost(parsed), { readFile: read }),
  );
  const checker = program.getTypeChecker();
  const files = program.getSourceFiles();
  const module = new WebAssembly.Module(bytes);
  const functions = (list) => list.filter(({ kind }) => kind === 'function');

  const declarationIn = (candidates, name) => {
    const symbols = candidates.flatMap((file) => checker.getExportsOfModule(checker.getSymbolAtLocation(file)));
    const symbol = symbols.find((exported) => exported.name === name);
    return (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).valueDeclaration;
  };
  const compare = (interfaceName, declarations, isImported) => {
    const statements = files.flatMap((file) => file.statements);
    const description = statements.find((node) => ts.isInterfaceDeclaration(node) && node.name.text === interfaceName);
    if (!description) return [`${host} has no interface ${interfaceName}`];
    const described = checker
      .getTypeAtLocation(description)
      .getProperties()
      .filter(({ flags }) => flags & ts.SymbolFlags.Method)
      // A host may call a plain number an `Address`.
      .map(({ valueDeclaration }) =>
        signatureOf(valueDeclaration, (node) => node.getText().replace(/^Address$/, 'number')),
      );
    const actual = declarations.map((declaration) =>
      signatureOf(declaration, (node, isParameter) => hostTypeOf(checker, node, isParameter !== isImported)),
    );
    return [
      ...actual.filter((line) => !described.includes(line)).map((line) => `${interfaceName} lacks ${line}`),
      ...described.filter((line) => !actual.includes(line)).map((line) => `${interfaceName} should not have ${line}`),
    ];
  };

  const exported = functions(WebAssembly.Module.exports(module));
  const imported = functions(WebAssembly.Module.imports(module));
  const sources = new Set([...Object.keys(imports), ...imported.map(({ module: source }) => source)]);
  return [
    ...compare(
      exports,
      exported.map(({ name }) => declarationIn([program.getSourceFile(entry)], name)),
      false,
    ),
    ...[...sources].flatMap((source) => {
      const declaring = files.filter(({ fileName }) => basename(fileName) === `${source}.ts`);
      const names = imported.filter((item) => item.module === source);
      return compare(
        imports[source] ?? `for ${source}.ts`,
        names.map(({ name }) => declarationIn(declaring, name)),
        true,
      );
    }),
  ];
}
