import { expect } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { MAX_GENERATED } from '../../src/engines/gpu/context.js';
import { splitInto } from '../../src/engines/gpu/numbers.js';
import { TIME } from '../../src/formula/expression.js';
import { FUNCTIONS } from '../../src/formula/functions.js';
import { interpret } from '../../src/formula/interpret.js';
import { Program } from '../../src/formula/program.js';
import { FormulaParser } from '../../src/formula/syntax.js';
import { compileWgsl } from '../../src/formula/wgsl.js';
import {
  commonDevice,
  failureOf,
  gpuTest,
  intercept,
  sharedGpu,
  testGpu,
  withSession,
} from '../support/gpu.js';

const [X, SECRET] = ['x', 'secret'].map((name) => ({ name, order: 0 }));
const NAMES = { t: TIME, x: X, secret: SECRET };

function read(text) {
  const source = { text, title: 'the formula' };
  return interpret(new FormulaParser(source).gobbleRest(), source, (node) =>
    node.type === 'Identifier' ? NAMES[node.name] : undefined,
  );
}

/** A point is t in two floats, x, and the number of its formula. */
const kernel = (count) => `
  struct Params { unused: u32 }
  @group(0) @binding(1) var<storage, read_write> results: array<vec2f>;
  @group(0) @binding(3) var<storage> constants: array<Real>;
  @group(0) @binding(4) var<storage> points: array<vec4f>;
  @compute @workgroup_size(1) fn main(@builtin(workgroup_id) group: vec3u) {
    let at = begin(group);
    let point = points[at];
    loadConstants(0u);
    var value: f32;
    ${Array.from({ length: count }, (_, k) => `if (point.w == ${k}) { value = formula${k}(point.xy, array(point.z))[0]; }`).join('\n')}
    results[at] = vec2f(value, f32(outOfRange));
  }`;

function compile(texts) {
  const functions = texts.map((text, k) => ({
    name: `formula${k}`,
    inputs: [X],
    results: [read(text)],
  }));
  const { source, constants } = compileWgsl(functions);
  const generated = source + kernel(texts.length);
  return { program: { files: [], constants: {}, generated }, constants };
}

function onCpu(expressions, t, x, secret) {
  const program = new Program([TIME, X, SECRET], expressions, [], true);
  program.registers.set([t, x, secret]);
  program.run();
  return Float64Array.from(program.outputs, (place) => program.registers[place]);
}

/** `cases` are [text, t, x]. A value that is out of range comes back as NaN. */
function onGpu(recorder, cases, secret = 0) {
  const texts = [...new Set(cases.map(([text]) => text))];
  const { program, constants } = compile(texts);
  const pairs = new Float32Array(2 * constants.length + 2);
  splitInto(pairs, onCpu(constants, 0, 0, secret), 0, { precision: 'double' });
  const points = cases.flatMap(([text, t, x]) => [t, t - Math.fround(t), x, texts.indexOf(text)]);
  const results = recorder.zeros(8 * cases.length);
  const inputs = [recorder.upload(pairs), recorder.upload(Float32Array.from(points))];
  const groups = cases.length;
  recorder.dispatch({ program, params: [], outputs: [results], inputs, groups, work: groups });
  return recorder.download([{ from: results, start: 0, count: 2 * groups }], ([words]) =>
    cases.map((_, j) => (words[2 * j + 1] ? NaN : words[2 * j])),
  );
}

/** Within `bound` times the value or `floor`; out of range just where doubles pass f32 or give NaN. */
async function expectAgreement(cases, bound, floor) {
  const values = await withSession(sharedGpu(), ({ recorder }) => onGpu(recorder, cases));
  cases.forEach(([text, t, x], j) => {
    const [exact] = onCpu([read(text)], t, x, 0);
    const note = `${text} at t = ${t}, x = ${x} is ${exact}, not ${values[j]}:`;
    if (!(Math.abs(exact) < 1e37)) return expect(values[j], note).toBe(NaN);
    const error = Math.abs(values[j] - exact) / Math.max(Math.abs(exact), floor);
    expect(error, note).toBeLessThan(bound);
  });
}

gpuTest('generated formulas hold every function to a few units of round-off', async () => {
  const random = seededRandom(1);
  const sizes = Array.from({ length: 60 }, (_, j) => (j < 40 ? 10 : 1e-6) ** (2.4 * random() - 1));
  const points = [0, 0.5, 1, 2, 3, ...sizes].flatMap((x) => [x, -x].map(Math.fround));
  const calls = [...FUNCTIONS]
    .filter(([name]) => !['mittagLeffler', 'gamma', 'mod'].includes(name))
    .map(([name, { length }]) => (length === 1 ? `${name}(x)` : `${name}(x, 1.25)`));
  const texts = [...calls, 'x^3', 'x^(-3)', '1.7^x', '1/x', 'atan2(1, x)', 'x > 0 ? sqrt(x) : -x'];
  const moderate = points.filter((x) => Math.abs(x) < 26);
  const at = (list) => (text) => list.map((x) => [text, 0, x]);
  await expectAgreement(texts.flatMap(at(moderate)), 1.5e-6, 1e-30);
  await expectAgreement(at(moderate)('gamma(x)'), 4e-6, 1e-30);
  await expectAgreement(['exp(x)', 'tanh(x)', 'x*x*x'].flatMap(at([-1e20, 100, 1e20])), 1e-6, 1);
});

gpuTest('generated formulas keep the digits of late times', async () => {
  const texts = ['sin(7.3*t + x)', 'cos(t^2/1e6)', 'mod(t, 0.7)', 'exp(-(t - 123456.7)^2)'];
  const switches = ['t < 123456.701', 'step(t - 123456.701)', 'floor(t/3) - 41152'];
  const times = [123456.7005, 123456.7015, 123457.9, 123455.999];
  const cases = [...texts, ...switches].flatMap((text) => times.map((t) => [text, t, 0.25]));
  await expectAgreement(cases, 1e-6, 1);
});

gpuTest('generated source holds nothing that the user typed', async () => {
  const sourceOf = (text) => compile([text]).program.generated;
  expect(sourceOf('1234.5*x + sin(secret)')).toBe(sourceOf('6*x + secret^2'));
  expect(/secret|1234/.test(sourceOf('1234.5*x + secret'))).toBe(false);
  const results = [read('mittagLeffler(x, 0.5)')];
  expect(compileWgsl([{ name: 'f', inputs: [X], results }]).lacks).toBe('mittagLeffler');
});

gpuTest('generated pipelines serve every parameter, and only the latest are kept', async () => {
  const [gpu, device] = [await testGpu(), await commonDevice()];
  let [compiled, pipeline] = [0];
  const restore = intercept(device, 'createComputePipelineAsync', (create, descriptor) => {
    compiled++;
    return (pipeline ??= create(descriptor));
  });
  const run = (secret) =>
    withSession(gpu, ({ recorder }) => onGpu(recorder, [['secret*x^secret', 0, -2]], secret));
  try {
    expect([await run(0), await run(1), await run(2)].flat().map(Math.abs)).toEqual([0, 2, 8]);
    expect(compiled).toBe(1);
    const { program } = compile(['x']);
    for (let k = 0; k < MAX_GENERATED; k++)
      await gpu.context.pipeline({ ...program, constants: { K: k } }, 'double', 1, 2);
    await run(2);
    expect(compiled).toBe(MAX_GENERATED + 2);
  } finally {
    restore();
  }
});

gpuTest('generated programs that fail their test do not condemn the device', async () => {
  const gpu = await testGpu();
  let tests = 0;
  const run = (text, excess) =>
    withSession(gpu, ({ recorder }) => {
      recorder.requireGeneratedTest(compile([text]).program, async () => ++tests && excess);
      return onGpu(recorder, [[text, 0, 3]]);
    });
  for (let k = 0; k < 2; k++) expect((await failureOf(run('x + 1', NaN))).code).toBe('GPU_INEXACT');
  expect(await run('x*x', 0.5)).toEqual([9]);
  expect([tests, gpu.context.inexact]).toEqual([2, {}]);
});
