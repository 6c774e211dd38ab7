// Draws a sweep with WebGPU, under a camera that turns by dragging or by the arrow keys.
import { mat4, vec3 } from 'wgpu-matrix';
import { create, onLookChange } from '../dom.js';
import { ROWS, type Sweep } from '../problem/sweep.js';
import { STOPS_IN_WGSL } from './colours.js';
import { upload, type Heights } from './heights.js';
import { frameOf, HALF_HEIGHT, labelsOf, trianglesOf } from './surface-scene.js';
import code from './surface.wgsl';

const SAMPLES = 4;
const DEPTH = 'depth24plus';
/** The shader's Scene, rounded up to its alignment. */
const SCENE_BYTES = 96;
const DISTANCE = 6.5;
const RADIANS_A_PIXEL = 0.008;
const KEY_TURNS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [0.1, 0],
  ArrowRight: [-0.1, 0],
  ArrowUp: [0, -0.1],
  ArrowDown: [0, 0.1],
};

function onTurn(element: HTMLElement, turn: (yaw: number, pitch: number) => void): void {
  let last = [0, 0];
  element.addEventListener('pointerdown', ({ pointerId, clientX, clientY }) => {
    element.setPointerCapture(pointerId);
    last = [clientX, clientY];
  });
  element.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (!element.hasPointerCapture(pointerId)) return;
    turn((last[0] - clientX) * RADIANS_A_PIXEL, (clientY - last[1]) * RADIANS_A_PIXEL);
    last = [clientX, clientY];
  });
  element.addEventListener('keydown', (event) => {
    const angles = KEY_TURNS[event.key];
    if (!angles) return;
    event.preventDefault();
    turn(...angles);
  });
}

/** Gives a function that draws a sweep. It takes over the buffer of heights, and destroys the one before. */
export function surfaceIn(
  parent: HTMLElement,
  device: GPUDevice,
): (sweep: Sweep, heights: Heights) => void {
  const canvas = create('canvas');
  const labels = create('div', { className: 'labels' });
  parent.append(canvas, labels);
  const format = navigator.gpu.getPreferredCanvasFormat();
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  context.configure({ device, format, alphaMode: 'premultiplied' });

  const module = device.createShaderModule({ code: STOPS_IN_WGSL + code });
  const scene = device.createBuffer({
    size: SCENE_BYTES,
    usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
  });
  const painter = (
    [vertexEntry, fragmentEntry]: [string, string],
    numbersAVertex: 1 | 3,
    topology: GPUPrimitiveTopology,
  ): ((pass: GPURenderPassEncoder, vertices: GPUBuffer) => void) => {
    const kind = numbersAVertex === 1 ? 'float32' : 'float32x3';
    const attributes = [{ shaderLocation: 0, offset: 0, format: kind } as const];
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: {
        module,
        entryPoint: vertexEntry,
        buffers: [{ arrayStride: 4 * numbersAVertex, attributes }],
      },
      fragment: { module, entryPoint: fragmentEntry, targets: [{ format }] },
      primitive: { topology },
      depthStencil: { format: DEPTH, depthWriteEnabled: true, depthCompare: 'less' },
      multisample: { count: SAMPLES },
    });
    const bindings = device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: [{ binding: 0, resource: { buffer: scene } }],
    });
    return (pass, vertices) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      pass.setVertexBuffer(0, vertices);
    };
  };
  const [useSurface, useFrame] = [
    painter(['lift', 'surface'], 1, 'triangle-list'),
    painter(['project', 'frame'], 3, 'line-list'),
  ];

  let shown: { sweep: Sweep; heights: Heights; triangles: GPUBuffer } | undefined;
  let targets: GPUTexture[] = [];
  let [yaw, pitch, frameRequest] = [-0.6, 0.42, 0];

  const fitTargets = (): void => {
    const size = [parent.clientWidth, parent.clientHeight].map((css) =>
      Math.round(css * Math.min(2, devicePixelRatio)),
    );
    if (targets[0]?.width === size[0] && targets[0].height === size[1]) return;
    [canvas.width, canvas.height] = size;
    for (const target of targets) target.destroy();
    targets = ([format, DEPTH] as const).map((kind) =>
      device.createTexture({
        size,
        format: kind,
        sampleCount: SAMPLES,
        usage: GPUTextureUsage.RENDER_ATTACHMENT,
      }),
    );
  };

  const render = (): void => {
    if (!shown || parent.clientWidth === 0) return;
    fitTargets();
    const aspect = canvas.width / canvas.height;
    const direction = [
      Math.sin(yaw) * Math.cos(pitch),
      Math.sin(pitch),
      Math.cos(yaw) * Math.cos(pitch),
    ];
    const eye = vec3.scale(direction, DISTANCE);
    const lens = mat4.perspective(Math.max(0.42, 0.56 / aspect), aspect, 1, 2 * DISTANCE);
    const view = mat4.multiply(lens, mat4.lookAt(eye, [0, -0.2, 0], [0, 1, 0]));
    const { buffer, range, steps } = shown.heights;
    device.queue.writeBuffer(
      scene,
      0,
      Float32Array.of(...view, ...range, steps, ROWS, HALF_HEIGHT),
    );

    const lines = frameOf(eye);
    const frame = upload(device, lines, GPUBufferUsage.VERTEX);
    const [colour, depth] = targets.map((target) => target.createView());
    const resolveTarget = context.getCurrentTexture().createView();
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: colour, resolveTarget, loadOp: 'clear', storeOp: 'discard' }],
      depthStencilAttachment: {
        view: depth,
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: 'discard',
      },
    });
    useSurface(pass, buffer);
    pass.setIndexBuffer(shown.triangles, 'uint32');
    pass.drawIndexed(shown.triangles.size / 4);
    useFrame(pass, frame);
    pass.draw(lines.length / 3);
    pass.end();
    device.queue.submit([encoder.finish()]);
    frame.destroy();

    labels.replaceChildren(
      ...labelsOf(shown.sweep, eye).map(({ text, place, isTitle, toTheLeft }) => {
        const [x, y] = vec3.transformMat4(place, view);
        const label = create(isTitle ? 'b' : 'span', { className: toTheLeft ? 'left' : '' }, text);
        Object.assign(label.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
        return label;
      }),
    );
  };
  const redraw = (): void => {
    cancelAnimationFrame(frameRequest);
    frameRequest = requestAnimationFrame(render);
  };

  onLookChange(parent, redraw);
  onTurn(parent, (right, up) => {
    yaw += right;
    pitch = Math.max(0.05, Math.min(1.2, pitch + up));
    redraw();
  });
  return (sweep, heights) => {
    shown?.heights.buffer.destroy();
    shown?.triangles.destroy();
    const triangles = upload(device, trianglesOf(heights.steps), GPUBufferUsage.INDEX);
    shown = { sweep, heights, triangles };
    redraw();
  };
}
