import { describe } from 'vitest';
import { createCpuEngine } from '../../src/cpu/full-engine.js';
import { engineSuite } from '../support/engine-suite.js';

describe('the engine contract', () => engineSuite(createCpuEngine, 4e-15));
