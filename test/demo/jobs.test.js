// The worker's jobs for fields and diagrams, without a browser.
import { expect, test } from 'vitest';
import { FIELD_PRESETS, PRESETS } from '../../demo/presets.js';
import { faultOf } from '../../demo/problem/faults.js';
import { hashOf, stateOf } from '../../demo/state.js';
import { solveDiagram } from '../../demo/worker/diagram.js';
import { solveFrames } from '../../demo/worker/field.js';
import { relaxation } from './solutions.js';

const { signal } = new AbortController();
const stateWith = (texts) => stateOf(String(new URLSearchParams({ ...texts, device: 'cpu' })));
const LINE = { view: 'field', domain: 'x = 0:1', cells: '8', tEnd: '2' };

async function framesOf(state) {
  const frames = [];
  const summary = await solveFrames(state, signal, ({ frame }) => {
    if (frame) frames[frame.index] = frame;
  });
  return { ...summary, last: frames.at(-1) };
}

const diagramOf = (texts) =>
  solveDiagram(stateWith({ view: 'sweep', diagram: 'bifurcation', ...texts }), signal, () => {});

test('the heated rod agrees with its series at each order', async () => {
  const { last, warnings } = await framesOf({ ...FIELD_PRESETS[2].state, device: 'cpu' });
  const x = last.axes[0].centres[30];
  for (const [name, order] of Object.entries({ u: 0.4, v: 0.7, w: 1 })) {
    let exact = 1;
    for (let k = Math.PI / 2; k < 200; k += Math.PI)
      exact -= (2 / k) * Math.sin(k * x) * relaxation(order, 1, -k * k);
    expect(last.values[name][30]).toBeCloseTo(exact, 3);
  }
  expect(warnings).toEqual([]);
});

test.each(FIELD_PRESETS.slice(0, process.env.ALL_CASES ? 2 : 1))(
  '$name is solved within its tolerance, and comes back from its URL',
  async ({ state }) => {
    expect(stateOf(hashOf(state))).toEqual(state);
    const { info, last } = await framesOf({ ...state, device: 'cpu' });
    expect(last.t).toBe(Number(state.tEnd));
    expect(info.error).toBeLessThan(Number(state.tolerance));
  },
);

test('an abort ends a diagram after its first, coarse batch', async () => {
  const controller = new AbortController();
  const state = stateWith({ view: 'sweep', diagram: 'bifurcation', swept: 'mass', points: '13' });
  let solved;
  const solving = solveDiagram(state, controller.signal, ({ diagram }) => {
    if (!diagram) return;
    solved = Object.keys(diagram.heights).map(Number);
    controller.abort();
  });
  await expect(solving).rejects.toMatchObject({ code: 'ABORTED' });
  expect(solved).toEqual([0, 4, 8, 12]);
});

test('of a box, the frame is the middle layer', async () => {
  const equations = 'u_t = -u; u(x, y, z, 0) = x + 2*y + 4*z';
  const box = { equations, domain: 'x = 0:1, y = 0:1, z = 0:1', boundary: 'insulated' };
  const { last } = await framesOf(stateWith({ ...LINE, ...box }));
  expect(last.layer).toBe('z = 0.563');
  expect(last.values.u[8 + 2]).toBeCloseTo((Math.exp(-2) * (1.5 + 2 * 2.5 + 4 * 4.5)) / 8, 3);
});

test('a field that blows up keeps its frames, and says where they end', async () => {
  const equations = 'u_t = u_xx + u^2; u(x, 0) = 0.98';
  const { last, warnings } = await framesOf(stateWith({ ...LINE, equations }));
  expect(last.t).toBe(1);
  expect(warnings[0]).toMatch(/^the frames (end at|are not verified after) t = /);
});

test.each([
  [{ domain: 'x = 0:1, x = 0:2' }, 'domain', 'one to three coordinates'],
  [{ domain: 'x = 1:0' }, 'domain', 'end above its start'],
  [{ domain: 't = 0:1' }, 'domain', 't is the time'],
  [{ cells: '1e6' }, 'cells', 'from 8 to 2048'],
  [{ tolerance: '1e-12' }, 'tolerance', 'from 1e-10'],
  [{ equations: 'u_t = u_xx' }, 'equations', /write u\(x, 0\) = …$/],
  [{ equations: 'u_t = k*(u_xx' }, 'equations', 'of the equation'],
  [{ equations: 'u_t = u_yy; u(x, 0) = 1' }, 'equations', "the domain's coordinates: x"],
])('a field with %j blames %s', async (texts, input, reason) => {
  const state = stateWith({ ...LINE, equations: 'u_t = u_xx; u(x, 0) = 1', ...texts });
  const fault = await framesOf(state).catch((error) => faultOf(error, state));
  expect([fault.input, fault.message]).toEqual([input, expect.stringMatching(reason)]);
});

test('a bifurcation diagram has the peaks of each member, also over a slope at 0', async () => {
  const sweep = { swept: "y'(0)", sweepFrom: '0', sweepTo: '3', points: '7' };
  const { axes, heights } = await diagramOf({ ...sweep, equations: "y'' = -y", tEnd: '25.2' });
  axes[0].values.forEach((slope, member) => {
    const amplitude = expect.closeTo(Math.hypot(1, slope), 2);
    expect(heights[member]).toEqual([amplitude, amplitude]);
  });
});

test('members that fail are left blank, with the reason of the first', async () => {
  const sweep = { equations: "y' = k*y^2", swept: 'k', sweepTo: '1', points: '3' };
  const { heights, warnings } = await diagramOf({ ...sweep, sweepFrom: '-1' });
  expect(heights).toEqual([[expect.closeTo(1 / 11, 3)], [1], []]);
  expect(warnings).toEqual([expect.stringMatching(/1 of the problems.*at k = 1: .*blows up/)]);
  await expect(diagramOf({ ...sweep, sweepFrom: '0.5' })).rejects.toThrow(/^at k = 0.5/);
});

test("the Brusselator's plane has a cycle at a large b only", async () => {
  const { state } = PRESETS.find(({ state }) => state.diagram === 'plane');
  const { heights } = await solveDiagram(
    { ...state, device: 'cpu', points: '2' },
    signal,
    () => {},
  );
  // At b = 1.5 it settles at x = 1.
  for (const [highest] of heights.slice(0, 2)) expect(Math.abs(highest - 1)).toBeLessThan(0.2);
  expect(heights[3][0]).toBeGreaterThan(6);
});
