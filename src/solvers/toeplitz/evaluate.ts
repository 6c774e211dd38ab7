import type { Sequence } from '../../base/sequence.js';
import type { Engine, PerRow } from '../../engines/engine.js';
import { damped } from './growth.js';
import type { Expression, LinearSystem } from './system.js';
import { cut, lengthFor, sumOf } from './vectors.js';

/**
 * Cuts data off at `count`: later entries may be far larger, and would set the scale of round-off.
 * Analytic weights are left whole, since they do not jump.
 */
function upTo(sequence: Sequence, count: number): Sequence {
  return sequence.analytic || sequence.count <= count ? sequence : { ...sequence, count };
}

/** Evaluates one expression a row on an engine, with every sequence damped by its row's rate. */
export class Evaluator<V, K, R> {
  private readonly length: number;
  private readonly vectors = new Map<Sequence, V>();
  private readonly kernels = new Map<Sequence, K>();

  /** Without `keep`, what was loaded is freed at once, which halves the memory of a single use. */
  constructor(
    private readonly engine: Engine<V, K, R>,
    private readonly count: number,
    private readonly rates: readonly number[],
    private readonly keep: boolean,
  ) {
    this.length = lengthFor(count);
  }

  load(sequences: readonly Sequence[]): Promise<V> {
    return this.engine.load(
      sequences.map((sequence, row) => upTo(damped(sequence, this.rates[row]), this.count)),
      this.length,
    );
  }

  /** b - A y, or b without y. `engine` does the outermost operations. */
  async residual(
    systems: readonly LinearSystem[],
    y?: V,
    engine: Engine<V, K, R> = this.engine,
  ): Promise<V> {
    const closed = systems.flatMap((system) => system.rhs ?? []);
    if (y === undefined && closed.length === systems.length)
      return cut(engine, await this.load(closed), this.count);
    // Every system has a known term, so this is never zero by its shape.
    return (await this.evaluate(
      systems.map((system) => system.residual),
      y,
      engine,
    )) as V;
  }

  /** Undefined stands for zero, both as y and as the result. */
  private async evaluate(
    rows: readonly Expression[],
    y?: V,
    engine: Engine<V, K, R> = this.engine,
  ): Promise<V | undefined> {
    const terms: [PerRow, V][] = [];
    for (const index of rows[0].products?.keys() ?? []) {
      const products = rows.flatMap((row) => row.products?.[index] ?? []);
      const operand = await this.evaluate(
        products.map((product) => product.operand),
        y,
      );
      if (operand === undefined) continue;
      const kernel = await this.kernel(products.map((product) => product.kernel));
      terms.push([1, await engine.multiply(kernel, operand)]);
      engine.release(operand, ...(this.keep ? [] : [kernel]));
    }
    if (rows[0].known) terms.push([1, await this.known(rows.flatMap((row) => row.known ?? []))]);
    if (y !== undefined && rows[0].unknown !== undefined) {
      terms.push([rows.map((row) => row.unknown ?? 0), engine.leading(y, this.length)]);
    }
    if (terms.length === 0) return undefined;
    // Past `count` nothing cancels, and that padding would set the round-off of the next product.
    return sumOf(engine, terms, this.count);
  }

  release(): void {
    this.engine.release(...this.vectors.values(), ...this.kernels.values());
  }

  async known(sequences: readonly Sequence[]): Promise<V> {
    const vector = this.vectors.get(sequences[0]) ?? (await this.load(sequences));
    if (!this.keep) return vector;
    this.vectors.set(sequences[0], vector);
    return this.engine.leading(vector, this.length);
  }

  private async kernel(sequences: readonly Sequence[]): Promise<K> {
    let kernel = this.kernels.get(sequences[0]);
    if (kernel !== undefined) return kernel;
    const vector = await this.load(sequences);
    kernel = await this.engine.prepare(vector);
    this.engine.release(vector);
    if (this.keep) this.kernels.set(sequences[0], kernel);
    return kernel;
  }
}
