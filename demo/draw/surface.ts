// Draws a sweep with WebGPU, under a camera that turns by dragging or by the arrow keys.
import { mat4, vec3 } from 'wgpu-matrix';
import { create, onLookChange } from '../dom.js';
import type { Sweep } from '../worker/sweep.js';
import { frameOf, labelsOf, meshOf } from './surface-scene.js';
import code from './surface.wgsl';

const SAMPLES = 4;
const DEPTH = 'depth24plus';
const VERTEX_BYTES = 24;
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

export function surfaceIn(parent: HTMLElement, device: GPUDevice): (sweep: Sweep) => void {
  const canvas = create('canvas');
  const labels = create('div', { className: 'labels' });
  parent.append(canvas, labels);
  const format = navigator.gpu.getPreferredCanvasFormat();
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  context.configure({ device, format, alphaMode: 'premultiplied' });

  const module = device.createShaderModule({ code });
  const camera = device.createBuffer({
    size: 64,
    usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
  });
  const painter = (
    entryPoint: string,
    topology: GPUPrimitiveTopology,
  ): ((pass: GPURenderPassEncoder, vertices: GPUBuffer) => void) => {
    const attributes = [0, 1].map((k) => ({
      shaderLocation: k,
      offset: 12 * k,
      format: 'float32x3' as const,
    }));
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, buffers: [{ arrayStride: VERTEX_BYTES, attributes }] },
      fragment: { module, entryPoint, targets: [{ format }] },
      primitive: { topology },
      depthStencil: { format: DEPTH, depthWriteEnabled: true, depthCompare: 'less' },
      multisample: { count: SAMPLES },
    });
    const bindings = device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: [{ binding: 0, resource: { buffer: camera } }],
    });
    return (pass, vertices) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      pass.setVertexBuffer(0, vertices);
    };
  };
  const [useSurface, useFrame] = [
    painter('surface', 'triangle-list'),
    painter('frame', 'line-list'),
  ];
  const upload = (data: Float32Array | Uint32Array, usage: number): GPUBuffer => {
    const buffer = device.createBuffer({
      size: data.byteLength,
      usage: usage | GPUBufferUsage.COPY_DST,
    });
    device.queue.writeBuffer(buffer, 0, data.buffer as ArrayBuffer);
    return buffer;
  };

  let shown: { sweep: Sweep; vertices: GPUBuffer; triangles: GPUBuffer } | undefined;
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
    device.queue.writeBuffer(camera, 0, view.buffer as ArrayBuffer);

    const frame = upload(frameOf(eye), GPUBufferUsage.VERTEX);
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
    useSurface(pass, shown.vertices);
    pass.setIndexBuffer(shown.triangles, 'uint32');
    pass.drawIndexed(shown.triangles.size / 4);
    useFrame(pass, frame);
    pass.draw(frame.size / VERTEX_BYTES);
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
  return (sweep) => {
    shown?.vertices.destroy();
    shown?.triangles.destroy();
    const { vertices, triangles } = meshOf(sweep);
    shown = {
      sweep,
      vertices: upload(vertices, GPUBufferUsage.VERTEX),
      triangles: upload(triangles, GPUBufferUsage.INDEX),
    };
    redraw();
  };
}
