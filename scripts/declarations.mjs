// The package's types as one file that holds the exported names and nothing else. A public signature
// that mentions a name which is not exported does not compile there, and test/release says so.
import { resolve } from 'node:path';
import ts from 'typescript';

const ENTRY = 'src/index.ts';

/** A program of the declaration files that tsc makes of the library, without the `@internal` parts. */
function declarationProgram() {
  const { config } = ts.readConfigFile('tsconfig.build.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const texts = new Map();
  const keep = (file, text) => texts.set(resolve(file), text);
  const { diagnostics } = ts.createProgram([ENTRY], options).emit(undefined, keep);
  const host = ts.createCompilerHost(options, true);
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
  host.fileExists = (file) => texts.has(resolve(file));
  host.readFile = (file) => texts.get(resolve(file));
  const resolution = { module: ts.ModuleKind.Preserve, noLib: true, types: [] };
  return ts.createProgram([resolve(ENTRY.replace(/ts$/, 'd.ts'))], resolution, host);
}

/** Writes each `(typeof LIST)[number]` out as a union, since the list itself is not exported. */
function withListsWrittenOut(node, checker) {
  const lists = checker.getSymbolsInScope(node, ts.SymbolFlags.Alias);
  return node.getFullText().replace(/\(typeof (\w+)\)\[number\]/g, (_, name) => {
    const list = checker.getAliasedSymbol(lists.find((symbol) => symbol.name === name));
    const { elements } = list.valueDeclaration.type.type;
    return elements.map(({ literal }) => `'${literal.text}'`).join(' | ');
  });
}

/** A class whose constructor is `@internal` would otherwise seem to have one without arguments. */
function textOf(node, checker) {
  const text = withListsWrittenOut(node, checker).trim();
  if (!ts.isClassDeclaration(node) || node.members.some(ts.isConstructorDeclaration)) return text;
  return text.replace(/}$/, '    private constructor();\n}');
}

export function publicDeclarations() {
  const program = declarationProgram();
  const checker = program.getTypeChecker();
  const entry = program.getSourceFile(program.getRootFileNames()[0]);
  const texts = checker
    .getExportsOfModule(checker.getSymbolAtLocation(entry))
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .map((symbol) => {
      const { declarations } = checker.getAliasedSymbol(symbol);
      if (!declarations) throw new Error(`${ENTRY} exports ${symbol.name}, which is @internal`);
      const text = declarations.map((node) => textOf(node, checker)).join('\n');
      // A class that is exported as a type has no value in the bundle.
      const hidesValue =
        declarations.some(ts.isClassDeclaration) &&
        symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
      return hidesValue
        ? `${text.replace(/^export /m, '')}\nexport type { ${symbol.name} };`
        : text;
    });
  return `${texts.join('\n\n')}\n`;
}
