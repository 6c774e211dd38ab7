import { lower } from '../../base/cures.js';
import { growMemory } from '../../base/wasm.js';
import { type Address, instantiateFft } from './fft-module.js';

const LINE = 64;
/** Keeps equal entries of different power-of-two arrays out of the same cache set. */
const STAGGER = 5 * LINE;

export interface Block {
  readonly address: Address;
  bytes: number;
}

const bytesFor = (doubles: number): number => Math.ceil((8 * doubles) / LINE) * LINE + STAGGER;

/** An instance of the transform module, and a first-fit allocator for its memory. */
export class Heap {
  readonly wasm = instantiateFft();
  usedBytes = 0;
  /** In address order, with no two touching. The last one reaches to the end of the address space. */
  private readonly gaps: { from: Address; to: Address }[] = [
    { from: Math.ceil(this.wasm.heapStart() / LINE) * LINE, to: Infinity },
  ];
  private view = new Float64Array(this.wasm.memory.buffer);

  get bytes(): number {
    return this.view.byteLength;
  }

  /** The whole memory. Any allocation may detach it, so keep it across no pause and no user's code. */
  get doubles(): Float64Array {
    return this.view;
  }

  /** The block holds whatever was there before. */
  allocate(doubles: number): Block {
    const bytes = bytesFor(doubles);
    const index = this.gaps.findIndex(({ from, to }) => to - from >= bytes);
    return { address: this.take(index, bytes), bytes };
  }

  /** Doubles a block in place, if it holds just `doubles` numbers and the room behind it is free. */
  double(block: Block, doubles: number): boolean {
    const [end, more] = [block.address + block.bytes, 8 * doubles];
    const index = this.gaps.findIndex(({ from, to }) => from === end && to - from >= more);
    if (index < 0 || block.bytes !== more + STAGGER) return false;
    this.take(index, more);
    block.bytes += more;
    return true;
  }

  private take(index: number, bytes: number): Address {
    const gap = this.gaps[index];
    const address = gap.from;
    if (address + bytes > this.bytes) this.growTo(address + bytes);
    gap.from += bytes;
    if (gap.from === gap.to) this.gaps.splice(index, 1);
    this.usedBytes += bytes;
    return address;
  }

  free({ address, bytes }: Block): void {
    const index = this.gaps.findIndex(({ from }) => from > address);
    const gap = { from: address, to: address + bytes };
    const joinsNext = this.gaps[index].from === gap.to;
    const joinsPrevious = index > 0 && this.gaps[index - 1].to === gap.from;
    if (joinsNext) gap.to = this.gaps[index].to;
    if (joinsPrevious) gap.from = this.gaps[index - 1].from;
    this.gaps.splice(index - Number(joinsPrevious), Number(joinsPrevious) + Number(joinsNext), gap);
    this.usedBytes -= bytes;
  }

  private growTo(needed: number): void {
    // Pages cost nothing until they are touched, while each growth costs a system call.
    const spare = Math.min(needed, 2 ** 25);
    growMemory(this.wasm.memory, needed, spare, 'full format on the CPU', [lower('steps')]);
    this.view = new Float64Array(this.wasm.memory.buffer);
  }
}
