// The time of a sweep on whatever adapter there is. The limits are set for SwiftShader.
import type { Gpu } from 'volterra-qtt';
import { sweepTrial } from '../sweep.js';
import { ratioOfWarm, Unavailable, warmUp, type Measurement, type Target } from '../targets.js';
import { againstFftw } from './baseline.js';
import { stubFor } from './stub-device.js';

const MEMBERS = 4096;

function needed(gpu?: Gpu): Gpu {
  if (!gpu) throw new Unavailable('there is no WebGPU adapter');
  return gpu;
}

async function measureHost(real: Gpu): Promise<Measurement> {
  const stub = await stubFor(real, async (device) => void (await sweepTrial(MEMBERS, device)));
  try {
    const host = await sweepTrial(MEMBERS, stub);
    await warmUp(host);
    return await ratioOfWarm(host, await sweepTrial(MEMBERS, real), 3);
  } finally {
    stub.destroy();
  }
}

export function sweepTargets(gpu?: Gpu): Target[] {
  return [
    againstFftw('sweep-4096', 50, 20, async () => sweepTrial(MEMBERS, needed(gpu))),
    {
      name: 'sweep-host',
      unit: '× the whole sweep',
      limit: 0.02,
      strict: true,
      measure: async () => measureHost(needed(gpu)),
    },
    {
      name: 'sweep-tenfold',
      unit: `× the time of ${MEMBERS} members`,
      limit: 11,
      async measure() {
        const few = await sweepTrial(MEMBERS, needed(gpu));
        return ratioOfWarm(await sweepTrial(10 * MEMBERS, needed(gpu)), few, 1);
      },
    },
  ];
}
