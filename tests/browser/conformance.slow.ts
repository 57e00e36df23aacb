import { describe } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { MODEL_TOPICS, testCases } from './webgpu/suites.ts';

const open = useBrowser();

describe('webgpu', () => testCases(open, 'webgpu'));

describe('webgpu, tuned for hardware', () => testCases(open, 'webgpu', { topics: MODEL_TOPICS, asHardware: true }));

// The two backends share their compiler, so webgl takes only the topics that tell kinds of kernel apart.
describe('webgl', () => testCases(open, 'webgl', { topics: /broadcasting|aggregation|stepping|stochastic|pitfalls/ }));
