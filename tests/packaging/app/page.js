import { view } from 'ordinate/ui';
import { tour } from './tour.js';

globalThis.report = tour(['wasm', 'webgpu', 'webgl']).then((report) => ({ ...report, view: typeof view }));
