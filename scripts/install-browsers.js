/** Installs the browsers that the tests drive, where they are missing, and prints their paths. */

import { ensureChromium } from '../tests/support/chromium.js';
import { ensureFirefox } from '../tests/support/firefox.js';

console.log(ensureChromium());
console.log(ensureFirefox());
