/** The package is a global of every page, for trying things in the browser's console: `await ordinate.stats()`. */
import * as ordinate from 'ordinate';

Object.assign(globalThis, { ordinate });
