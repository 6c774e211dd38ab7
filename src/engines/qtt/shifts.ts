// Exact rearrangements of a train's entries. Each adds 1 to the ranks at most.
import { matrix } from '../../math/dense.js';
import {
  absorbLeft,
  absorbRight,
  bitOf,
  newCore,
  placeSlice,
  sliceTimes,
  timesSlice,
  type Core,
  type Train,
} from './train.js';

export function reverse(train: Train): Train {
  return train.map((core) => {
    const result = newCore(core.left, core.right);
    for (const bit of [0, 1]) placeSlice(result, 1 - bit, core, bit);
    return result;
  });
}

/** The core with one more state in each bond, which nothing enters yet. */
function withExtraState(core: Core): Core {
  const result = newCore(core.left + 1, core.right + 1);
  for (const bit of [0, 1]) placeSlice(result, bit, core, bit);
  return result;
}

/** Closes outer bonds of size 2 with the given weights. */
export function closeBonds(cores: Core[], left: Float64Array, right: Float64Array): Train {
  const last = cores.length - 1;
  cores[0] = absorbLeft(matrix(1, left.length, left), cores[0]);
  cores[last] = absorbRight(cores[last], matrix(right.length, 1, right));
  return cores;
}

/** [first, x(0), ..., x(n - 2)]: the paper's push. The extra state means that all bits so far are 0. */
export function push(train: Train, first: number): Train {
  let allOnes: Float64Array = Float64Array.of(1);
  const cores = train.map((core) => {
    const result = withExtraState(core);
    result.data[2 * core.left * result.right + core.right] = 1;
    result.data.set(timesSlice(allOnes, core, 0), (2 * core.left + 1) * result.right);
    allOnes = timesSlice(allOnes, core, 1);
    return result;
  });
  return closeBonds(cores, Float64Array.of(0, 1), Float64Array.of(1, first));
}

/** [x(1), ..., x(n - 1), last]: the paper's pull. */
export function pull(train: Train, last: number): Train {
  return reverse(push(reverse(train), last));
}

/** Zeroes the entries from `count` on. The extra state means that all later bits equal those of `count`. */
export function mask(train: Train, count: number): Train {
  if (count >= 2 ** train.length) return train;
  const cores = train.map(withExtraState);
  let cutBlock: Float64Array = Float64Array.of(1);
  for (let k = train.length - 1; k >= 0; k--) {
    const [core, { data, right }, bit] = [train[k], cores[k], bitOf(count, k)];
    data[(2 * core.left + bit) * right + core.right] = 1;
    if (bit === 1)
      sliceTimes(core, 0, cutBlock).forEach(
        (value, l) => (data[2 * l * right + core.right] = value),
      );
    cutBlock = sliceTimes(core, bit, cutBlock);
  }
  return closeBonds(cores, Float64Array.of(1, 0), Float64Array.of(0, 1));
}
