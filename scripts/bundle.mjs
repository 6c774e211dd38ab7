// The library as one file that is small, and from which a user's bundler can drop what goes unused.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import ts from 'typescript';

/** stdlib brings its own elementary functions, a tenth of the bundle. The built-in ones are as exact. */
const BUILT_IN = {
  '@stdlib/math-base-special-exp': 'Math.exp',
  '@stdlib/math-base-special-pow': 'Math.pow',
  '@stdlib/math-base-special-sin': 'Math.sin',
  '@stdlib/number-float64-base-set-low-word': `((view) => (x, low) => {
    view.setFloat64(0, x);
    view.setUint32(4, low);
    return view.getFloat64(0);
  })(new DataView(new ArrayBuffer(8)))`,
};

const leanDependencies = {
  name: 'lean dependencies',
  setup(bundler) {
    bundler.onResolve({ filter: /^@stdlib\// }, ({ path }) =>
      Object.hasOwn(BUILT_IN, path) ? { path, namespace: 'built-in' } : undefined,
    );
    bundler.onLoad({ filter: /^/, namespace: 'built-in' }, ({ path }) => ({
      contents: `module.exports = ${BUILT_IN[path]};`,
    }));
    // jsep sets itself up in top-level statements, which no bundler may drop. One expression can go.
    bundler.onLoad({ filter: /jsep[\\/]dist[\\/]jsep\.js$/ }, ({ path }) => ({
      contents: `export default (() => {${readFileSync(path, 'utf8').replace(/^export \{.*$/m, 'return jsep;')}})();`,
    }));
  },
};

/** Whether a bundler must assume that evaluating `node` does something. */
function mayAct(node) {
  return !(ts.isFunctionLike(node) || ts.isLiteralExpression(node) || ts.isIdentifier(node));
}

/** No module of the library acts when it is imported, so every top-level value may be dropped if unused. */
function markPure(code) {
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest);
  const values = file.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .filter(
      ({ name, initializer }) => initializer && (mayAct(initializer) || !ts.isIdentifier(name)),
    );
  let [marked, done] = ['', 0];
  for (const { name, initializer } of values) {
    const { pos, end } = initializer;
    // Inside the wrapper, a class no longer takes the name of its variable.
    const value = code.slice(pos, end).replace(/^ *class (?=extends |\{)/, `class ${name.text} `);
    // Taking an object apart counts as acting too.
    const key = code.slice(name.pos, name.end).match(/^ *\{ (\w+) \}$/)?.[1];
    marked += key
      ? `${code.slice(done, name.pos)} ${key} = /*@__PURE__*/ (() => (${value}).${key})()`
      : `${code.slice(done, pos)} /*@__PURE__*/ (() => (${value}))()`;
    done = end;
  }
  return marked + code.slice(done);
}

export async function bundleLibrary({ plugins = [], ...options }) {
  const { outputFiles } = await build({
    ...options,
    entryPoints: ['src/index.ts'],
    plugins: [...plugins, leanDependencies],
    minifySyntax: true,
    write: false,
  });
  return markPure(outputFiles[0].text);
}
